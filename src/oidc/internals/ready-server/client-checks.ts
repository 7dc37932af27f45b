import Provider, { type Client, type KoaContextWithOIDC } from 'oidc-provider';

/** The provider asks `redirectUriAllowed` for a request, and again before it sends an error there. */
export function allowRedirects(
  { Client: { prototype } }: Provider,
  allows: (client: Client, address: string, registered: readonly string[]) => boolean,
): void {
  const { redirectUriAllowed, postLogoutRedirectUriAllowed } = prototype;
  prototype.redirectUriAllowed = function (address) {
    return redirectUriAllowed.call(this, address) || allows(this, address, this.redirectUris ?? []);
  };
  prototype.postLogoutRedirectUriAllowed = function (address) {
    return (
      postLogoutRedirectUriAllowed.call(this, address) ||
      allows(this, address, this.postLogoutRedirectUris ?? [])
    );
  };
}

/** `compareClientSecret` is all that checks a secret. It also gets a second reading of the request. */
export function alsoCompare(
  { Client: { prototype } }: Provider,
  otherReading: (ctx: KoaContextWithOIDC) => string | undefined,
): void {
  const { compareClientSecret } = prototype;
  prototype.compareClientSecret = async function (secret) {
    if (await compareClientSecret.call(this, secret)) return true;
    const other = Provider.ctx && otherReading(Provider.ctx);
    return other !== undefined && compareClientSecret.call(this, other);
  };
}

/** An ID token has `sid` if `includeSid` says so. Logout tokens follow the client's metadata alone. */
export function nameSessionsInIdTokens({ Client: { prototype } }: Provider): void {
  prototype.includeSid = () => true;
}

/** By the time of `logoutSource`, `IdTokenHint` has been verified and its client loaded. */
export function hintIsOfSession({ oidc }: KoaContextWithOIDC): boolean {
  const { session, client, entities } = oidc;
  const { sid }: { sid?: unknown } = entities.IdTokenHint?.payload ?? {};
  const own = client && session?.authorizations?.[client.clientId]?.sid;
  return sid !== undefined && sid === own;
}
