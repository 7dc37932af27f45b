import type { Account } from '../../../accounts/account.js';
import { leaveTenant } from '../../../accounts/memberships/membership.js';
import { recordSignIn } from '../../../accounts/notices.js';
import type { Decision } from '../../../accounts/sign-in/decision.js';
import { livingProofs } from '../../../accounts/standing.js';
import { errorFor } from '../../../oidc/authorization/authorization-check.js';
import { SIGN_IN_AGAIN } from '../../../oidc/authorization/prompts.js';
import { ownReturnPath } from '../../../oidc/clients/own-client.js';
import { finishedIn, keepInLogin } from '../../../oidc/internals/kept-proofs.js';
import { noteRefusal } from '../../../oidc/request/refusal-note.js';
import { refuse } from '../../../outcomes/outcome.js';
import { ACR } from '../../../policy/acr.js';
import { mergeProofs, type Reached } from '../../../policy/combinations.js';
import { type Message, notice, redirect, render } from '../../page/respond.js';
import { showAddress } from './address-page.js';
import { showFirstStep } from './first-step-page.js';
import { doorOf, endWithError, type Flow, flowApp, resume, saveProgress } from './flow.js';
import { isAt, recordStop, type Stage, stageOf } from './stage.js';
import { pageValues, showEnrolment, showSecondStep } from './step-pages.js';

/** The app could not say these as well as our page does. */
const EXPLAINED = ['suspended', 'no-address', 'not-in-group'];

type Stopping = Extract<Decision, { step: 'refuse' | 'deny' }>;

/** The one place where a sign-in finishes. Its proofs are dated now. */
async function finishSignIn(flow: Flow, account: Account, reached: Reached): Promise<void> {
  const { core, interaction, handover, progress } = flow;
  const { lastSubmission: before, prompt } = interaction;
  const sameAccount = before?.login?.accountId === account.id;
  const carried = (sameAccount && finishedIn(before.login)?.proofs) || [];
  const at = core.clock();
  const dated = livingProofs(account, progress.proofs).map((proof) => ({ ...proof, at }));
  const transient = handover.known?.accountId === account.id && handover.known.transient;
  const login = keepInLogin(
    { accountId: account.id, acr: ACR[reached.level], remember: !transient },
    { proofs: mergeProofs(carried, dated) },
  );
  await Promise.all([
    recordSignIn(core, account, doorOf(flow, handover.demand.tenant), reached),
    // What was consented to belongs to the account that consented.
    resume(flow, {
      ...(sameAccount ? before : {}),
      create: prompt.name === 'create' || before?.create,
      login,
    }),
  ]);
}

async function leave(flow: Flow, account: Account, tenant: string): Promise<void> {
  const left = await leaveTenant(flow.core, account, tenant);
  flow.progress.leaving = undefined;
  await saveProgress(flow);
  redirect(flow, flow.path, left.ok ? notice('left-tenant') : left);
}

/** Ends the sign-in at the app, or leaves it on our page. Says whether it has ended. */
async function stop(flow: Flow, stage: Stage<Stopping>): Promise<boolean> {
  const { ctx, interaction, handover, progress } = flow;
  const error = errorFor(stage.next);
  const ours = ownReturnPath(interaction.params) !== undefined;
  // A device's own last page says why, and the device should not wait meanwhile.
  const explained = EXPLAINED.includes(stage.next.reason) && !handover.demand.device;
  if (!progress.stopped) await recordStop(flow, stage);
  if (error && !ours && !explained) {
    await endWithError(flow, error);
    return true;
  }
  if (error && !progress.stopped) {
    const [client, cause] = [String(interaction.params.client_id), String(error.error_description)];
    noteRefusal(ctx, { client, endpoint: 'authorization', error: error.error, cause });
  }
  progress.stopped = true;
  await saveProgress(flow);
  return false;
}

/** Acts on a stage that needs no page, and says whether it was one. */
async function moveOn(flow: Flow, stage: Stage | undefined): Promise<boolean> {
  if (isAt(stage, 'finish')) {
    await finishSignIn(flow, stage.account, stage.next.reached);
  } else if (isAt(stage, 'leave')) {
    await leave(flow, stage.account, stage.next.tenant);
  } else if (isAt(stage, 'refuse', 'deny')) {
    return stop(flow, stage);
  } else if (flow.core.settings.login === 'host' && (!stage || isAt(stage, 'first-step'))) {
    await resume(flow, SIGN_IN_AGAIN);
  } else {
    return false;
  }
  return true;
}

/** After a proof or a choice: finishes, or saves the progress and goes to the next page. */
export async function advance(flow: Flow, account?: Account, message?: Message): Promise<void> {
  if (await moveOn(flow, await stageOf(flow, account))) return;
  await saveProgress(flow);
  redirect(flow, flow.path, message);
}

/** Shows the page for wherever the sign-in stands. */
export async function showStage(flow: Flow, message?: Message): Promise<void> {
  const stage = await stageOf(flow);
  if (message?.ok !== false && (await moveOn(flow, stage))) return;
  if (isAt(stage, 'second-step')) return showSecondStep(flow, stage, message);
  if (isAt(stage, 'enrol', 'offer')) return showEnrolment(flow, stage, message);
  if (isAt(stage, 'verify-address', 'give-address')) return showAddress(flow, stage, message);
  if (isAt(stage, 'refuse', 'deny')) {
    const refusal = refuse(stage.next.reason, { app: (await flowApp(flow)) ?? '' });
    const values = await pageValues(flow, stage);
    return render(flow, 'sign-in/blocked', { ...values, status: 403, message: message ?? refusal });
  }
  return showFirstStep(flow, { message, login: stage?.account.login });
}
