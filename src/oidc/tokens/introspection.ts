import type { Configuration } from 'oidc-provider';
import type { Core } from '../../core/core.js';
import { isFromEarlierClient } from '../clients/client-settings.js';
import { grantedScopes } from '../internals/kept-proofs.js';
import { addToIntrospection, signInClaims } from '../internals/sign-in-claims.js';
import { requestAccount } from '../request/request-account.js';
import { findClient } from '../sessions/sessions.js';
import { grantedBy, membershipClaims } from './membership-claims.js';
import { shownBy, tokenRefusal } from './token-check.js';

type Features = NonNullable<Configuration['features']>;
type AllowedPolicy = NonNullable<NonNullable<Features['introspection']>['allowedPolicy']>;

/** As the provider's own default: anyone can pose as a public client. */
const ownOrConfidential: AllowedPolicy = (_ctx, client, token) =>
  client.clientAuthMethod !== 'none' || token.clientId === client.clientId;

/** The provider looks up no account for introspection, so the rule is asked in this hook. */
export function withIntrospectionCheck(core: Core, features: Features): Features {
  const host = features.introspection;
  if (!host?.enabled) return features;
  const { allowedPolicy: hostAllows = ownOrConfidential } = host;
  const allowedPolicy: AllowedPolicy = async (ctx, caller, token) => {
    const allowed = await hostAllows(ctx, caller, token);
    if (allowed !== true) return allowed;
    const client =
      token.clientId === caller.clientId
        ? caller
        : await findClient(ctx.oidc.provider, String(token.clientId));
    if (token.kind === 'ClientCredentials') return !isFromEarlierClient(client, token);

    const loaded = await requestAccount(core, ctx, token.accountId);
    if (!loaded || (await tokenRefusal(core, ctx, loaded, { token, client }))) return false;
    // An access token carries these itself. A refresh token has no place for extra claims.
    if (token.kind === 'RefreshToken') addToIntrospection(token, signInClaims(ctx));
    const claims = membershipClaims(core, loaded, { client, shown: shownBy(token), signed: false });
    addToIntrospection(token, grantedBy(grantedScopes(token), claims));
    return true;
  };
  return Object.assign({ ...features }, { introspection: { ...host, allowedPolicy } });
}
