import { errors, interactionPolicy, type KoaContextWithOIDC } from 'oidc-provider';
import type { Core } from '../../core/core.js';
import { requestedLevel } from '../../policy/acr.js';
import { noteRun, requireClientSettings, requireMounted } from '../host/wiring.js';
import { hasPrompt } from '../internals/authorization-request.js';
import { ACR_CHECKS, AGE_CHECK } from '../internals/host/login-checks.js';
import { interactionStart } from '../internals/interaction-model.js';
import { finishedIn } from '../internals/kept-proofs.js';
import { type Evaluation, evaluation } from './authorization-check.js';
import { heldToNamedAccount } from './named-account.js';

// The `login` prompt keeps the provider's checks and reasons, which a host's page goes by.

type Check = interactionPolicy.Check;
const { Check } = interactionPolicy;

/** In seconds, as the provider's own default. */
const CLOCK_TOLERANCE = 15;

/** The checks of one prompt run side by side, and some need another's answer. */
function oncePerRequest<T>(ask: (ctx: KoaContextWithOIDC) => Promise<T>): typeof ask {
  const answers = new WeakMap<object, Promise<T>>();
  return (ctx) => {
    const answer = answers.get(ctx) ?? ask(ctx);
    answers.set(ctx, answer);
    return answer;
  };
}

/** A host may answer from a session of its own, which `max_age` or `prompt=login` has ruled out. */
function isStaleHostLogin(ctx: KoaContextWithOIDC): boolean {
  const login = ctx.oidc.result?.login;
  const askedAt = interactionStart(ctx);
  const maxAge = hasPrompt(ctx, 'login') ? 0 : ctx.oidc.params?.max_age;
  if (!login?.ts || finishedIn(login) || !askedAt || maxAge === undefined) return false;
  return login.ts < askedAt - Number(maxAge) - CLOCK_TOLERANCE;
}

async function judge(core: Core, ctx: KoaContextWithOIDC): Promise<Evaluation> {
  requireMounted(core, ctx);
  await requireClientSettings(core, ctx.oidc.provider);
  noteRun(ctx, 'interactions');
  const { result, account } = ctx.oidc;
  if (result?.login && !account) {
    // Asking again would end the same way, for ever.
    core.logger.warn(
      { accountId: result.login.accountId },
      'someone signed in whom `findAccount` or the `directory` does not find',
    );
    throw new errors.AccessDenied('the account is not in the directory');
  }
  if (isStaleHostLogin(ctx)) {
    throw new errors.LoginRequired('the sign-in that the host reported is too old');
  }
  return evaluation(core, ctx);
}

/** Our pages have sent the person back. */
function isSentBack({ oidc: { result } }: KoaContextWithOIDC): boolean {
  return Boolean(result?.signInAgain && !result.login);
}

/** The provider compares `acr` as text, and one date for all proofs. Our own steps know better. */
function isOursToAsk(core: Core, { reason }: Check, { step, handover }: Evaluation): boolean {
  if (step === 'first-step') return false;
  if (reason === AGE_CHECK) return step !== 'finish';
  const level = requestedLevel(handover.demand.essentialAcr ?? [], core.acrNames);
  return ACR_CHECKS.includes(reason) && level !== undefined;
}

/** The host's checks, and one for a first step that none of them asks for. */
export function firstStepChecks(core: Core, hosts: readonly Check[]): Check[] {
  const judged = oncePerRequest((ctx) => judge(core, ctx));
  const checks = hosts.map(heldToNamedAccount).map((host) => {
    const dependsOnUs = host.reason === AGE_CHECK || ACR_CHECKS.includes(host.reason);
    const asks = oncePerRequest(async (ctx) => {
      if (!dependsOnUs) return host.check(ctx);
      const evaluated = await judged(ctx);
      if (isOursToAsk(core, host, evaluated)) return false;
      const tooOld = host.reason === AGE_CHECK && evaluated.maxAge !== undefined;
      return (tooOld && !hasPrompt(ctx, 'login')) || host.check(ctx);
    });
    return Object.assign(new Check(host.reason, host.description, asks, host.details), {
      error: host.error,
    });
  });
  const last = new Check('first_step', 'End-User authentication is required', async (ctx) => {
    if ((await judged(ctx)).step !== 'first-step' && !isSentBack(ctx)) return false;
    return !(await Promise.all(checks.map(({ check }) => check(ctx)))).some(Boolean);
  });
  return [...checks, last];
}

/** Tells a host with a session of its own how old that may be. It is text, as the parameter is. */
export async function freshnessDetails(
  core: Core,
  ctx: KoaContextWithOIDC,
): Promise<{ max_age?: string }> {
  const { maxAge } = await evaluation(core, ctx);
  const ours = isSentBack(ctx) || hasPrompt(ctx, 'login') ? 0 : maxAge;
  const isStricter =
    ours !== undefined && ours < Number(ctx.oidc.params?.max_age ?? Number.POSITIVE_INFINITY);
  return isStricter ? { max_age: String(ours) } : {};
}
