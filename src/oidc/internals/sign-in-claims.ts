import type { FindAccount, KoaContextWithOIDC, Session } from 'oidc-provider';

/** What a check writes to the session is stored, and goes into the same request's tokens. */
export function setSessionLogin(
  session: Session,
  login: Required<Pick<Session, 'acr' | 'amr' | 'loginTs'>>,
): void {
  Object.assign(session, login);
}

/** Tokens take `acr` from a getter that reads the session. This shadows it, for one request. */
export function setRequestAcr({ oidc }: KoaContextWithOIDC, acr: string): void {
  Object.defineProperty(oidc, 'acr', { value: acr });
}

type Source = NonNullable<Parameters<FindAccount>[2]> & { acr?: string; authTime?: number };

/** The code or refresh token that a request trades for tokens is among its `entities`. */
export function presented({ entities }: KoaContextWithOIDC['oidc']): Source | undefined {
  const { AuthorizationCode, RefreshToken, DeviceCode, BackchannelAuthenticationRequest } =
    entities;
  return AuthorizationCode ?? RefreshToken ?? DeviceCode ?? BackchannelAuthenticationRequest;
}

/** RFC 9470, section 6. At the authorization endpoint there may be no code, so the session tells. */
export function signInClaims({ oidc }: KoaContextWithOIDC): { acr?: string; auth_time?: number } {
  const source = presented(oidc);
  if (source) return { acr: source.acr, auth_time: source.authTime };
  return oidc.session ? { acr: oidc.acr, auth_time: oidc.session.authTime() } : {};
}

/**
 * Introspection asks `allowedPolicy` about the very token whose `extra` it then puts in its answer,
 * also that of a refresh token, and also into a signed answer. It does not save the token.
 */
export function addToIntrospection(token: object, claims: object): void {
  Object.assign(token, { extra: { ...Reflect.get(token, 'extra'), ...claims } });
}
