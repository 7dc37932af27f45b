import type { Account } from '../../../accounts/account.js';
import { keyAddition, passwordAddition } from '../../../accounts/changes/additions.js';
import { type KeyOrder, keyCreationOptions } from '../../../accounts/changes/new-key.js';
import {
  completeRecovery,
  mailRecoveryLink,
  recoveryEvidence,
} from '../../../accounts/recovery/recovery.js';
import {
  checkKey,
  type KeyRequest,
  keyRequestOptions,
} from '../../../accounts/sign-in/check-key.js';
import { checkSecret } from '../../../accounts/sign-in/check-secret.js';
import { loginProblem, normaliseLogin } from '../../../input/names.js';
import { refuse } from '../../../outcomes/outcome.js';
import { recent } from '../../../policy/changes.js';
import { mergeProofs } from '../../../policy/combinations.js';
import { policyRequirements } from '../../../policy/rules.js';
import { waitingForLink } from '../../links/links.js';
import { notice, redirect, sendOptions } from '../../page/respond.js';
import type { Handler, Routes } from '../../page/routes.js';
import { type Flow, inFlow, saveProgress } from '../flow/flow.js';
import { addProof, stageOf } from '../flow/stage.js';
import { afterAdding } from '../steps/enrol.js';
import { type Recovering, recoveringIn, showRecovery } from './recovery-page.js';

function recovering(handler: (flow: Flow, state: Recovering) => Promise<void>): Handler {
  return inFlow(async (flow) => {
    const state = await recoveringIn(flow);
    return state ? handler(flow, state) : showRecovery(flow, undefined, refuse('not-now'));
  });
}

/** The recovery of this account in this interaction. Another account's proofs are dropped. */
export function recoveryOf(flow: Flow, account: Account): Recovering['recovery'] {
  if (flow.progress.recovery?.accountId !== account.id) {
    flow.progress.recovery = {
      login: account.login,
      accountId: account.id,
      evidence: [],
      links: [],
    };
  }
  return flow.progress.recovery;
}

async function start(flow: Flow): Promise<void> {
  const login = normaliseLogin(flow.form('login'));
  const problem = loginProblem(login);
  if (problem) return showRecovery(flow, undefined, refuse(problem));
  flow.progress.recovery = { login, evidence: [], links: [] };
  await saveProgress(flow);
  redirect(flow, `${flow.path}/recover/steps`);
}

/**
 * Someone who is stuck at the second step has given a proof already. An older one of the session
 * is left out, or recovery would add a passkey where the account page asks to sign in again.
 */
async function open(flow: Flow): Promise<void> {
  const stage = await stageOf(flow);
  if (stage?.next.step !== 'second-step') return showRecovery(flow, undefined);
  const recovery = recoveryOf(flow, stage.account);
  recovery.evidence = mergeProofs(recovery.evidence, recent(stage.proofs, stage.standing.now));
  await saveProgress(flow);
  redirect(flow, `${flow.path}/recover/steps`);
}

function keyRequest({ interaction }: Flow, { claimant }: Recovering): KeyRequest {
  return { browser: interaction.uid, purpose: 'recovery', method: 'security-key', claimant };
}

const prove = recovering(async (flow, state) => {
  const { core, form, path } = flow;
  const method = state.more.find((proof) => proof === form('method'));
  if (!method) return showRecovery(flow, state, refuse('not-now'));
  if (method === 'mail-link') {
    mailRecoveryLink(core, state.claimant);
    waitingForLink(flow).put(flow.interaction.uid);
    return redirect(flow, `${path}/recover/steps`, notice('recovery-link-sent'));
  }
  const proven = await (method === 'security-key'
    ? checkKey(core, keyRequest(flow, state), form('credential'))
    : checkSecret(core, state.claimant, method, form(method === 'password' ? 'password' : 'code')));
  if (!proven.ok) return showRecovery(flow, state, proven);
  if (proven.account.suspended) return showRecovery(flow, state, refuse('suspended'));
  const recovery = recoveryOf(flow, proven.account);
  recovery.evidence = mergeProofs(recovery.evidence, [proven.proof]);
  await saveProgress(flow);
  redirect(flow, `${path}/recover/steps`, notice('proof-accepted'));
});

function passkeyOrder({ interaction }: Flow, { claimant, standing }: Recovering): KeyOrder {
  const requirements = standing ? policyRequirements(standing) : [];
  return { browser: interaction.uid, method: 'passkey', owner: claimant, requirements };
}

const bind = recovering(async (flow, state) => {
  const { core, form, interaction } = flow;
  const { account } = state.claimant;
  const method = form('method') === 'new-password' ? 'password' : 'passkey';
  if (!account || !state.bind.includes(method)) {
    return showRecovery(flow, state, refuse('recovery-incomplete'));
  }
  const addition = await (method === 'password'
    ? passwordAddition(core, account.login, form('password'))
    : keyAddition(core, passkeyOrder(flow, state), form('credential'), form('name')));
  if (!addition.ok) return showRecovery(flow, state, addition);
  const { recovery } = state;
  const added = await completeRecovery(core, account, recovery, addition, interaction.session?.uid);
  if (!added.ok) return showRecovery(flow, state, added);

  // What was bound is the first step of an ordinary sign-in. A code or key just shown is its second.
  const at = core.clock();
  const seconds = recoveryEvidence(account, recovery, at).filter(
    (proof) => proof.method !== 'password',
  );
  flow.progress = { accountId: account.id, proofs: seconds.map((proof) => ({ ...proof, at })) };
  addProof(flow, added.account, addition.proof && { ...addition.proof, at });
  await afterAdding(flow, added, method);
});

export function recoveryRoutes(routes: Routes, prefix: string): void {
  const path = `${prefix}/recover`;
  routes.get(path, inFlow(open));
  routes.post(path, inFlow(start));
  routes.get(
    `${path}/steps`,
    inFlow(async (flow) => showRecovery(flow, await recoveringIn(flow))),
  );
  routes.post(`${path}/prove`, prove);
  routes.post(
    `${path}/prove/options`,
    recovering(async (flow, state) => {
      sendOptions(flow, await keyRequestOptions(flow.core, keyRequest(flow, state)));
    }),
  );
  routes.post(`${path}/bind`, bind);
  routes.post(
    `${path}/bind/options`,
    recovering(async (flow, state) => {
      if (!state.bind.includes('passkey')) {
        return showRecovery(flow, state, refuse('recovery-incomplete'));
      }
      sendOptions(flow, await keyCreationOptions(flow.core, passkeyOrder(flow, state)));
    }),
  );
}
