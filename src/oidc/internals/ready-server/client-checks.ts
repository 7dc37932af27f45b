import Provider, { type Client, type KoaContextWithOIDC, type Session } from 'oidc-provider';
import { isForDevice } from '../authorization-request.js';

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

/** The schema's `redirectUris` checks both lists of a client, and would refuse these of a web app. */
export function exemptRedirects(
  { Client }: Provider,
  isExempt: (address: string) => boolean,
): void {
  const schema = Reflect.get(Client, 'Schema').prototype;
  const { redirectUris } = schema;
  schema.redirectUris = function (
    this: { redirect_uris: string[] },
    addresses = this.redirect_uris,
    label?: string,
  ) {
    redirectUris.call(
      this,
      addresses.filter((address) => !isExempt(address)),
      label,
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
  const { includeSid } = prototype;
  prototype.includeSid = function () {
    // A device has no part in the session of the browser that connected it.
    return (Provider.ctx && !isForDevice(Provider.ctx)) || includeSid.call(this);
  };
}

/** The entity `IdTokenHint` is there before it is verified, and the client only afterwards. */
export function hintedAccount({ oidc }: KoaContextWithOIDC): string | undefined {
  const { sub }: { sub?: unknown } = oidc.entities.IdTokenHint?.payload ?? {};
  return oidc.client && typeof sub === 'string' ? sub : undefined;
}

/** A session has a `sid` for each client, which is what that client's ID tokens carry. */
export function hintIsOf({ oidc }: KoaContextWithOIDC, session: Session): boolean {
  const { sid }: { sid?: unknown } = oidc.entities.IdTokenHint?.payload ?? {};
  const own = oidc.client && session.authorizations?.[oidc.client.clientId]?.sid;
  return sid !== undefined && sid === own;
}
