import type { Client, Configuration, KoaContextWithOIDC } from 'oidc-provider';
import { ENROL_PARAMETER } from './authorization/demand.js';
import { isOwnClient } from './clients/own-client-metadata.js';
import { dropParameter } from './internals/authorization-request.js';
import { checkClaimsParameter } from './tokens/claims.js';

type Validator = (
  ctx: KoaContextWithOIDC,
  value: string | undefined,
  client: Client,
) => void | Promise<void>;

/** What the account and admin pages send. A host may have validators for these too. */
const OWN_REQUEST =
  /^(client_id|response_type|scope|redirect_uri|state|acr_values|max_age|prompt)$/;

/** The host's validator is not asked about our client, so nothing that it would check gets through. */
function sparingOwnClient(name: string, validate: Validator): Validator {
  return (ctx, value, client) => {
    if (!isOwnClient(client)) return validate(ctx, value, client);
    return OWN_REQUEST.test(name) ? undefined : dropParameter(ctx, name);
  };
}

/** Our checks of `claims` are here, since `assertClaimsParameter` would replace the provider's. */
export function extraParamsFor({
  extraParams = [],
  features,
}: Configuration): Configuration['extraParams'] {
  const hosts =
    Symbol.iterator in extraParams
      ? [...extraParams].map((name) => [name, null] as const)
      : Object.entries(extraParams);
  const params: Record<string, Validator | null> = { [ENROL_PARAMETER]: null };
  for (const [name, validate] of hosts) {
    params[name] = typeof validate === 'function' ? sparingOwnClient(name, validate) : validate;
  }
  const enabled = features?.claimsParameter?.enabled;
  if (enabled === false) return params;
  return {
    ...params,
    async claims(ctx, value, client) {
      await params.claims?.(ctx, value, client);
      const claims = ctx.oidc.params?.claims;
      if (typeof claims === 'string') checkClaimsParameter(ctx, claims, Boolean(enabled));
    },
  };
}
