import {
  type Configuration,
  errors,
  type Interaction,
  interactionPolicy,
  type KoaContextWithOIDC,
} from 'oidc-provider';
import { type Core, urlOf } from '../../core/core.js';
import { SetupError } from '../../outcomes/errors.js';
import { DAY, SECOND } from '../../runtime/clock.js';
import { OPENING_LINK, ownReturnPath } from '../clients/own-client.js';
import { miswired, noteRun, requireClientSettings, requireMounted } from '../host/wiring.js';
import { hasPrompt } from '../internals/authorization-request.js';
import { interactionStart } from '../internals/interaction-model.js';
import { finishedIn } from '../internals/kept-proofs.js';
import { ACR_AND_AGE_CHECKS, inheritRequestable } from '../internals/login-checks.js';
import { isMountedAtIssuer } from '../internals/named-routes.js';
import { setInteractionCookie } from '../internals/provider-cookies.js';
import { setCookie } from '../request/cookies.js';
import { evaluation } from './authorization-check.js';
import { heldToNamedAccount } from './named-account.js';

const { Check, Prompt, base } = interactionPolicy;

/** The prompt for all that follows the first step. */
export const OWN_PROMPT = 'passkeys';

/** Remembers which app an interaction was for, so that there is a way back once it is gone. */
export const APP_COOKIE = 'app';

export function signInPath(uid: string): string {
  return `/sign-in/${uid}`;
}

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

/** The provider follows the request, and our pages the issuer. Both must be in one place. */
function checkMountPath(core: Pick<Core, 'logger'>, ctx: KoaContextWithOIDC): void {
  if (isMountedAtIssuer(ctx)) return;
  throw miswired(
    core,
    'issuer: its path is not where the provider is mounted; make them the same, or mount it at the root and put the prefix in `routes`',
  );
}

function policyFor(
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

/** Adds our checks to the host's policy, and shares the prompts out between its pages and ours. */
export function interactionsFor(core: Core, host: Configuration): Configuration['interactions'] {
  const hostUrl = host.interactions?.url;
  const hostSignsIn = core.settings.login === 'host';
  if (hostSignsIn && !hostUrl) {
    throw new SetupError("interactions.url: login 'host' needs it, to find your sign-in page");
  }

  function isOurs({ prompt, params, lastSubmission }: Interaction): boolean {
    if (prompt.name === OWN_PROMPT) return true;
    if (ownReturnPath(params) === OPENING_LINK && !lastSubmission) return true;
    return !hostSignsIn && 'passkeys' in prompt.details;
  }

  return {
    policy: policyFor(core, host.interactions?.policy ?? base()),
    async url(ctx, interaction) {
      const { uid, params, returnTo, exp } = interaction;
      const path = signInPath(uid);
      checkMountPath(core, ctx);
      const resumePath = new URL(returnTo).pathname.slice(core.settings.basePath.length);
      const app = encodeURIComponent(String(params.client_id));
      for (const at of [path, resumePath]) {
        setCookie(core, ctx, { name: APP_COOKIE, path: at, life: DAY }, app);
      }
      const ours = !hostUrl || isOurs(interaction);
      if (!ours || host.cookies?.short?.path) {
        // The provider sets its cookie for one path. The passkey button posts to ours.
        setInteractionCookie(ctx, uid, {
          sameSite: 'lax',
          ...host.cookies?.short,
          path: `${core.settings.basePath}${path}`,
          expires: new Date(exp * SECOND),
        });
      }
      if (ours) return urlOf(core, path);
      const theirs = await hostUrl(ctx, interaction);
      if (!new URL(theirs, returnTo).href.startsWith(urlOf(core, signInPath('')))) return theirs;
      throw miswired(core, "interactions.url: the plugin's pages are under /sign-in; move yours");
    },
  };
}
