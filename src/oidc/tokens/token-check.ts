import type { Client, FindAccount, KoaContextWithOIDC } from 'oidc-provider';
import { recordRefusal } from '../../accounts/notices.js';
import type { Shown } from '../../accounts/sign-in/decision.js';
import { judgeSignIn, refusalAt } from '../../accounts/sign-in/decision.js';
import type { Core } from '../../core/core.js';
import { withCaller } from '../../core/core.js';
import type { AccessRefusal } from '../../events/event-types.js';
import { hostLoginProof } from '../../factors/password.js';
import { ACR } from '../../policy/acr.js';
import { DAY, SECOND } from '../../runtime/clock.js';
import { digest } from '../../secrets/tokens.js';
import { minLevelWith } from '../clients/apis.js';
import { clientRules, isFromEarlierClient } from '../clients/client-settings.js';
import { tokenSignIn } from '../internals/kept-proofs.js';
import { callerOf } from '../request/caller.js';
import type { Loaded } from '../request/request-account.js';

export type Token =
  | NonNullable<Parameters<FindAccount>[2]>
  | InstanceType<KoaContextWithOIDC['oidc']['provider']['RefreshToken']>;

/** A token with no proofs is from before the plugin was added, or from a flow of the host's own. */
export function shownBy(token: Token): Shown {
  const kept = tokenSignIn(token.claims);
  const signedIn = ('authTime' in token && token.authTime) || token.iat;
  const acr = token.kind === 'AccessToken' ? token.extra?.acr : 'acr' in token && token.acr;
  return {
    earlier: kept?.proofs ?? [
      hostLoginProof(signedIn * SECOND, undefined, typeof acr === 'string' ? acr : undefined),
    ],
    remembered: kept?.remembered,
  };
}

function apisOf(token: Token): string[] {
  return [
    ('resource' in token && token.resource) || [],
    ('aud' in token && token.aud) || [],
  ].flat();
}

/**
 * Asks the rule about the sign-in behind a code or a token of this client, wherever it is shown.
 * An API may ask about one token at every call, so a refusal is recorded once a day for its grant.
 */
export async function tokenRefusal(
  core: Core,
  ctx: KoaContextWithOIDC,
  { account, standing }: Loaded,
  { token, client }: { token: Token; client: Client | undefined },
): Promise<AccessRefusal | 'earlier-client' | undefined> {
  if (isFromEarlierClient(client, token)) return 'earlier-client';
  const { tenant, allowedGroups, minLevel, requireEmail } = clientRules(client);
  const { level, device } = tokenSignIn(token.claims) ?? {};
  const { decision } = judgeSignIn(core, account, standing, shownBy(token), {
    tenant,
    allowedGroups,
    // An older token tells only by its grant types.
    device: device || ('gty' in token && token.gty?.startsWith('device_code')),
    minLevel: minLevelWith(ctx.oidc.provider, minLevel, apisOf(token)),
    // The token goes on claiming the level that was reached, so that level must still hold.
    acrValues: level && [ACR[level]],
    address: requireEmail ? { required: true } : undefined,
  });
  if (decision.step === 'finish') return undefined;

  const at = ctx.oidc.route === 'token' ? 'token' : 'api';
  if (
    await core.store.spend(
      `refused:${at}:${digest(token.grantId ?? token.jti)}`,
      core.clock() + DAY,
    )
  ) {
    const door = { client: String(token.clientId), tenant };
    await recordRefusal(withCaller(core, callerOf(ctx)), account, door, refusalAt(decision), at);
  }
  return refusalAt(decision);
}
