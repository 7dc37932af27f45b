import Provider, { type KoaContextWithOIDC } from 'oidc-provider';

export type Parameters = Record<string, unknown>;

const AT_AUTHENTICATION = ['token', 'introspection', 'revocation', 'device_authorization'];

/**
 * Calls `adjust` when a request's parameters are final, and before the provider judges them. Where
 * a client authenticates, that is when it becomes an entity, which is before its secret is checked.
 * An authorization request has had its request object read when its response type is checked.
 */
export function beforeChecks(
  { OIDCContext, Client }: Provider,
  adjust: (ctx: KoaContextWithOIDC, parameters: Parameters) => void,
): void {
  const { entity } = OIDCContext.prototype;
  OIDCContext.prototype.entity = function (name, value) {
    entity.call(this, name, value);
    const { ctx } = Provider;
    const due = name === 'Client' && AT_AUTHENTICATION.includes(this.route);
    if (due && ctx && this.params) adjust(ctx, this.params);
  };
  const { responseTypeAllowed } = Client.prototype;
  Client.prototype.responseTypeAllowed = function (type) {
    const { ctx } = Provider;
    if (ctx?.oidc.params) adjust(ctx, ctx.oidc.params);
    return responseTypeAllowed.call(this, type);
  };
}

/** The posted fields, also those that the provider does not know. */
export function postedFields({ oidc }: KoaContextWithOIDC): Parameters {
  return oidc.body ?? {};
}

/** A registration takes its metadata from `body` only after `issueRegistrationAccessToken`. */
export function replaceRegistration({ oidc }: KoaContextWithOIDC, metadata: object): void {
  Object.assign(oidc, { body: metadata });
}
