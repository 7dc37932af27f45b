import { interactionPolicy, type KoaContextWithOIDC } from 'oidc-provider';
import type { Core } from '../../core/core.js';
import { SetupError } from '../../outcomes/errors.js';
import { inheritRequestable } from '../internals/host/login-checks.js';
import { evaluation } from './authorization-check.js';
import { firstStepChecks, freshnessDetails } from './first-step.js';

const { Check, Prompt } = interactionPolicy;

/** The prompt for all that follows the first step. */
export const OWN_PROMPT = 'passkeys';

/** The result with which our pages send a person back to the host's own sign-in page. */
export const SIGN_IN_AGAIN = { signInAgain: true };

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
    async (ctx) => ({
      ...(await login.details(ctx)),
      ...(await freshnessDetails(core, ctx)),
      ...(await details(ctx)),
    }),
    ...firstStepChecks(core, login.checks),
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
