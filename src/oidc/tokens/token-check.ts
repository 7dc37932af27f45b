import {
  type AccountClaims,
  errors,
  type FindAccount,
  type KoaContextWithOIDC,
} from 'oidc-provider';
import { personOf } from '../../accounts/account.js';
import { denial, judgeSignIn } from '../../accounts/sign-in/decision.js';
import type { Core } from '../../core/core.js';
import { hostLoginProof } from '../../factors/password.js';
import { ACR } from '../../policy/acr.js';
import { SECOND } from '../../runtime/clock.js';
import { clientRules } from '../clients/client-settings.js';
import { overlay } from '../host/overlay.js';
import { tokenSignIn } from '../internals/kept-proofs.js';
import { type Loaded, requestAccount } from '../request/request-account.js';

type Token = NonNullable<Parameters<FindAccount>[2]>;

/** A token with no proofs is from before the plugin was added, or from a flow of the host's own. */
function stillGood(
  core: Pick<Core, 'settings' | 'clock' | 'acrNames'>,
  ctx: KoaContextWithOIDC,
  loaded: Loaded,
  token: Token,
): boolean {
  const { account, standing } = loaded;
  const { tenant, minLevel } = clientRules(ctx.oidc.client);
  if (token.kind === 'AccessToken') return denial(account, standing, tenant) === undefined;

  const kept = tokenSignIn(token.claims);
  const signedIn = ('authTime' in token && token.authTime) || token.iat;
  const earlier = kept?.proofs ?? [hostLoginProof(signedIn * SECOND)];
  // Its ID tokens go on claiming the level that was reached, so that level must still hold.
  const demand = { tenant, minLevel, acrValues: kept && [ACR[kept.level]] };
  const shown = { earlier, remembered: kept?.remembered };
  return judgeSignIn(core, account, standing, shown, demand).decision.step === 'finish';
}

function standardClaims({ account }: Loaded): AccountClaims {
  const { id, login, name, email, emailVerified } = personOf(account);
  return {
    sub: id,
    preferred_username: login,
    name,
    ...(email === undefined ? {} : { email, email_verified: emailVerified }),
  };
}

/** The provider asks this for each code exchange and refresh, so the rule is checked here again. */
export function findAccountFor(core: Core, host: FindAccount | undefined): FindAccount {
  return async (ctx, id, token) => {
    const [loaded, hosted] = await Promise.all([
      requestAccount(core, ctx, id),
      host?.(ctx, id, token),
    ]);
    if (!loaded || (host && !hosted)) return undefined;
    if (token && !stillGood(core, ctx, loaded, token)) {
      if (token.kind === 'AccessToken') return undefined;
      throw new errors.InvalidGrant('the sign-in behind this grant no longer meets the policy');
    }
    const tenants = loaded.standing.places
      .filter(({ suspended }) => !suspended)
      .map(({ tenant, role }) => ({ slug: tenant, role }));
    const claims: NonNullable<typeof hosted>['claims'] = async (...asked) => ({
      tenants,
      ...(hosted ? await hosted.claims(...asked) : standardClaims(loaded)),
    });
    // The host's other hooks may use members and methods of the account that it returned.
    return hosted ? overlay(hosted, { claims }) : { accountId: id, claims };
  };
}
