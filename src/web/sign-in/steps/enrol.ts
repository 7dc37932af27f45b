import type { Added } from '../../../accounts/changes/additions.js';
import { refuse } from '../../../outcomes/outcome.js';
import { hasMoreThanPassword, type Method } from '../../../policy/factors.js';
import { policyRequirements } from '../../../policy/rules.js';
import { type CodesPlace, forgetCodes, goToCodes, showCodes } from '../../enrolment/new-codes.js';
import type { Enroller } from '../../enrolment/routes.js';
import { notice, redirect } from '../../page/respond.js';
import { advance, showStage } from '../flow/advance.js';
import { type Flow, inFlow, saveProgress } from '../flow/flow.js';
import { addProof, flowAccount, isAt, stageOf } from '../flow/stage.js';
import { showEnrolment } from '../flow/step-pages.js';

function codesPlace(flow: Flow): CodesPlace {
  return { visit: flow, path: flow.path, browser: flow.interaction.uid };
}

/** New recovery codes are shown before the sign-in goes on. */
export async function afterAdding(
  flow: Flow,
  { account, codes }: Added,
  method: Method,
): Promise<void> {
  if (!codes) return advance(flow, account);
  await saveProgress(flow);
  goToCodes(codesPlace(flow), account, codes, notice(`added-${method}`));
}

/** Inside a sign-in, only what the policy or an offer has put on the page can be added. */
export const signInEnroller: Enroller = (method, handler) =>
  inFlow(async (flow) => {
    const stage = await stageOf(flow);
    if (!isAt(stage, 'enrol', 'offer')) return showStage(flow, refuse('not-now'));
    const { next, account, standing, proofs } = stage;
    const towardsKey = method === 'totp' && next.keyAfterApp;
    if (!next.methods.includes(method) && !towardsKey) {
      return showEnrolment(flow, stage, refuse('not-now'));
    }
    const forDevice = next.step === 'offer' && ['upgrade', 'this-device'].includes(next.kind);
    return handler({
      ...codesPlace(flow),
      account,
      proofs,
      requirements: next.requirement ? [next.requirement] : policyRequirements(standing),
      onThisDevice: forDevice,
      refused: (refusal) => showEnrolment(flow, stage, refusal),
      added(added, { proof }) {
        const counts = next.requirement !== undefined || !hasMoreThanPassword(standing.factors);
        addProof(flow, added.account, counts ? proof : undefined);
        const asked = flow.handover.demand.enrol;
        if (!towardsKey && (next.step === 'offer' || asked === method))
          flow.progress.offered = true;
        return afterAdding(flow, added, method);
      },
    });
  });

export const showNewCodes = inFlow(async (flow) => {
  const account = await flowAccount(flow);
  return account ? showCodes(codesPlace(flow), account) : redirect(flow, flow.path);
});

export const codesSaved = inFlow(async (flow) => {
  const account = await flowAccount(flow);
  if (account) forgetCodes(codesPlace(flow), account);
  await advance(flow, account);
});
