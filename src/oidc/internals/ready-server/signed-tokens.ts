import { decodeJwt } from 'jose';
import Provider, {
  type AccessToken,
  type ClientCredentials,
  type KoaContextWithOIDC,
} from 'oidc-provider';
import { grantedScopes } from '../kept-proofs.js';

// The provider stores nothing of a JWT access token, so it cannot introspect or revoke one, nor
// take it at userinfo. It can do all three for the same token stored as an opaque one.

/** The ID under which a JWT is stored. Any other token keeps its own. */
export type StoredId = (token: string) => string;

type Model = Provider['AccessToken'] | Provider['ClientCredentials'];

function storeOnSave(model: Model, storedId: StoredId): void {
  const { save } = model.prototype;
  model.prototype.save = async function (this: AccessToken | ClientCredentials) {
    const value = await save.call(this);
    if (this.resourceServer?.accessTokenFormat !== 'jwt') return value;
    const { iat, exp, acr, auth_time } = decodeJwt(value);
    const members = model.IN_PAYLOAD.map((name) => [name, Reflect.get(this, name)]);
    const jti = storedId(value);
    const payload = { ...Object.fromEntries(members), jti, iat, exp, extra: { acr, auth_time } };
    await model.adapter.upsert(jti, payload, this.expiration);
    return value;
  };
}

/** A stored token is its `IN_PAYLOAD` members. Userinfo takes one with `openid` and no audience. */
export function storeSignedTokens(provider: Provider, storedId: StoredId): void {
  const { AccessToken, ClientCredentials } = provider;
  storeOnSave(AccessToken, storedId);
  storeOnSave(ClientCredentials, storedId);

  const find = AccessToken.find.bind(AccessToken);
  async function findAtUserinfo(value: string, options?: object): Promise<unknown> {
    const id = Provider.ctx?.oidc.route === 'userinfo' ? storedId(value) : value;
    const token = await find(id, options);
    if (!token || id === value) return token;
    return Object.assign(token, { aud: undefined, scope: [...grantedScopes(token)].join(' ') });
  }
  Object.assign(AccessToken, { find: findAtUserinfo });
}

/** The access token that a person's grant has just given is among the request's `entities`. */
export function issuedToken({ oidc }: KoaContextWithOIDC): AccessToken | undefined {
  return oidc.entities.AccessToken;
}
