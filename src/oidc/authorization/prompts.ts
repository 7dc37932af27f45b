import { errors, interactionPolicy, type KoaContextWithOIDC } from 'oidc-provider';
import type { Core } from '../../core/core.js';
import { SetupError } from '../../outcomes/errors.js';
import { noteRun, requireClientSettings, requireMounted } from '../host/wiring.js';
import { hasPrompt } from '../internals/authorization-request.js';
import { interactionStart } from '../internals/interaction-model.js';
import { finishedIn } from '../internals/kept-proofs.js';
import { ACR_AND_AGE_CHECKS, inheritRequestable } from '../internals/login-checks.js';
import { evaluation } from './authorization-check.js';
import { heldToNamedAccount } from './named-account.js';

const { Check, Prompt } = interactionPolicy;

/** The prompt for all that follows the first step. */
export const OWN_PROMPT = 'passkeys';

/** The result with which our pages send a person back to the host's own sign-in page. */
export const SIGN_IN_AGAIN = { signInAgain: true };

/** In seconds, as the provider's own default. */
const CLOCK_TOLERANCE = 15;

/** A host may answer from a session of its own, which `max_age` or `prompt=login` has ruled out. */
function isStaleHostLogin(ctx: KoaContextWithOIDC): boolean {
  const login = ctx.oidc.result?.login;
  const askedAt = interactionStart(ctx);
  const maxAge = hasPrompt(ctx, 'login') ? 0 : ctx.oidc.params?.max_age;
  if (!login?.ts || finishedIn(login) || !askedAt || maxAge === undefined) return false;
  return login.ts < askedAt - Number(maxAge) - CLOCK_TOLERANCE;
}

async function needsFirstStep(core: Core, ctx: KoaContextWithOIDC): Promise<boolean> {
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
  const { step } = await evaluation(core, ctx);
  return step === 'first-step' || Boolean(result?.signInAgain && !result.login);
}

export function policyFor(
  core: Core,
  host: readonly interactionPolicy.Prompt[],
): interactionPolicy.Prompt[] {
  const login = host.find(({ name }) => name === 'login');
  if (!login) {
    throw new SetupError(
      "interactions.policy: it has no 'login' prompt; start from interactionPolicy.base()",
    );
  }
  const details = async (ctx: KoaContextWithOIDC) => ({
    passkeys: (await evaluation(core, ctx)).handover,
  });
  const firstStep = new Prompt(
    { name: 'login' },
    async (ctx) => ({ ...(await login.details(ctx)), ...(await details(ctx)) }),
    ...login.checks
      // The provider compares `acr` as text, and one date for all proofs. Our check does both jobs.
      .filter(({ reason }) => !ACR_AND_AGE_CHECKS.includes(reason))
      .map(heldToNamedAccount),
    new Check('first_step', 'End-User authentication is required', (ctx) =>
      needsFirstStep(core, ctx),
    ),
  );
  inheritRequestable(firstStep, login);
  const furtherStep = new Prompt(
    { name: OWN_PROMPT },
    details,
    new Check(
      'further_step',
      'a stronger authentication is required',
      'login_required',
      async (ctx) => {
        const { step, error } = await evaluation(core, ctx);
        if (error) throw error;
        return step !== 'finish';
      },
    ),
  );
  const signsUp = !core.directory && !host.some(({ name }) => name === 'create');
  const signUp = signsUp ? [new Prompt({ name: 'create', requestable: true }, details)] : [];
  return host.flatMap((prompt) =>
    prompt === login ? [...signUp, firstStep, furtherStep] : prompt,
  );
}
