import { errors, type Interaction, type InteractionResults } from 'oidc-provider';
import type { Door } from '../../../accounts/notices.js';
import type { Recovery } from '../../../accounts/recovery/recovery.js';
import type { Device } from '../../../accounts/sign-in/offers.js';
import { signInPath } from '../../../oidc/authorization/interactions.js';
import { keepProgress, keepResult, progressIn } from '../../../oidc/internals/interaction-model.js';
import { type Handover, handoverIn } from '../../../oidc/internals/kept-proofs.js';
import { findClient } from '../../../oidc/sessions/sessions.js';
import type { Evidence } from '../../../policy/factors.js';
import { SECOND } from '../../../runtime/clock.js';
import { protect } from '../../page/csrf.js';
import { redirectTo, renderProblem } from '../../page/respond.js';
import type { Handler } from '../../page/routes.js';
import { speaking, type Visit } from '../../page/visit.js';
import { appName, renderExpired } from '../../page/way-back.js';

/** How far one interaction has come. It is kept where the provider takes it for no result. */
export interface Progress {
  /** Whom the proofs are for. Absent until a first step is taken on these pages. */
  accountId?: string;
  proofs: Evidence[];
  /** The person chose another account than the session's. */
  restarted?: true;
  device?: Device;
  /** An offer was taken or declined. */
  offered?: true;
  /** A refusal is on the page, and in the event log. */
  stopped?: true;
  /** The tenant that the person asked to leave. */
  leaving?: string;
  recovery?: Recovery & { login: string; accountId?: string };
  /** An address that a mailed link has proved, for signing up with. */
  claimed?: string;
  /** Verifying an address for the app: where this sign-in has mailed a code, and what the person chose. */
  address?: { mailed?: string; declined?: true; another?: true };
}

export interface Prompted extends Visit {
  interaction: Interaction;
  path: string;
}

export interface Flow extends Prompted {
  handover: Handover;
  progress: Progress;
}

async function openInteraction({ provider, ctx, params }: Visit): Promise<Interaction | undefined> {
  try {
    const interaction = await provider.interactionDetails(ctx.req, ctx.res);
    // The provider's own clock, and a second to spare, since saving needs a time to live.
    const alive = interaction.exp * SECOND > Date.now() + SECOND;
    return alive && interaction.uid === params.uid ? interaction : undefined;
  } catch (error) {
    if (error instanceof errors.SessionNotFound) return undefined;
    throw error;
  }
}

/** Runs the handler for an interaction that is this browser's and is not over. */
export function prompted(handler: Handler<Prompted>): Handler {
  return async (visit) => {
    const interaction = await openInteraction(visit);
    if (!interaction) return renderExpired(visit);
    const { uid, params, result, returnTo } = interaction;
    const spoken = protect(speaking(visit, params.ui_locales), uid);
    if (!result) return handler({ ...spoken, interaction, path: signInPath(uid) });
    if (visit.ctx.method !== 'POST') return redirectTo(visit, returnTo);
    const label = spoken.language.t('action.continue');
    renderProblem(spoken, 409, 'already-finished', { href: returnTo, label });
  };
}

export function flowOf(visit: Prompted): Flow | undefined {
  const handover = handoverIn(visit.interaction.prompt.details);
  const progress = (progressIn(visit.interaction) as Progress | undefined) ?? { proofs: [] };
  return handover && { ...visit, handover, progress };
}

export function inFlow(handler: Handler<Flow>): Handler {
  return prompted((visit) => {
    const flow = flowOf(visit);
    return flow ? handler(flow) : renderExpired(visit);
  });
}

export async function flowApp({ provider, interaction }: Prompted): Promise<string | undefined> {
  return appName(await findClient(provider, String(interaction.params.client_id)));
}

export function saveProgress({ interaction, progress }: Flow): Promise<void> {
  return keepProgress(interaction, progress);
}

/** Hands the interaction back to the provider, which checks everything again. */
export async function resume(visit: Prompted, result: InteractionResults): Promise<void> {
  await keepResult(visit.interaction, result);
  redirectTo(visit, visit.interaction.returnTo);
}

export function doorOf({ interaction }: Prompted, tenant: string | undefined): Door {
  return { client: String(interaction.params.client_id), tenant };
}

export function endWithError(visit: Prompted, error: errors.OIDCProviderError): Promise<void> {
  return resume(visit, { error: error.error, error_description: error.error_description });
}
