import type Provider from 'oidc-provider';
import type { KoaContextWithOIDC } from 'oidc-provider';
import { recordRefusal, recordSignIn } from '../../accounts/notices.js';
import { refusalAt } from '../../accounts/sign-in/decision.js';
import type { Core } from '../../core/core.js';
import { withCaller } from '../../core/core.js';
import { isOwnClient } from '../clients/own-client-metadata.js';
import { callerOf } from '../request/caller.js';
import { evaluationMade } from './authorization-check.js';

/** Without `error`, the app got what it asked for. */
async function record(
  core: Core,
  ctx: KoaContextWithOIDC,
  { error }: { error?: string },
): Promise<void> {
  const { client, result } = ctx.oidc;
  const { judged, handover } = (await evaluationMade(ctx)?.catch(() => undefined)) ?? {};
  if (!judged || !client || isOwnClient(client)) return;
  const { account, decision } = judged;
  const door = { client: client.clientId, tenant: handover?.demand.tenant };
  const recorder = withCaller(core, callerOf(ctx));
  if (decision.step !== 'finish') {
    await recordRefusal(recorder, account, door, refusalAt(decision));
  } else if (error) {
    await recordRefusal(
      recorder,
      account,
      door,
      error === 'consent_required' ? 'no-consent' : 'sign-in-needed',
    );
  } else if (!result?.login) {
    await recordSignIn(recorder, account, door, decision.reached, 'single-sign-on');
  }
}

/** The provider tells no listener of a refusal in the device flow. */
async function deviceRefusal(ctx: KoaContextWithOIDC): Promise<{ error: string } | undefined> {
  const evaluated = await evaluationMade(ctx)?.catch(() => undefined);
  return evaluated?.handover.demand.device ? evaluated.error : undefined;
}

/**
 * Writes an event for the authorizations that no page sees: by single sign-on, and those that are
 * refused at once. The app gets its answer after the event is stored.
 */
export function recordOutcomes(core: Core, provider: Provider): void {
  const outcomes = new WeakMap<object, { error?: string }>();
  provider.on('authorization.success', (ctx) => outcomes.set(ctx, {}));
  provider.on('authorization.error', (ctx, { error }) => outcomes.set(ctx, { error }));
  provider.use(async (ctx: KoaContextWithOIDC, next) => {
    await next();
    const outcome = outcomes.get(ctx) ?? (await deviceRefusal(ctx));
    if (outcome) await record(core, ctx, outcome);
  });
}
