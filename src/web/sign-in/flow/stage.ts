import type { Account } from '../../../accounts/account.js';
import { recordRefusal } from '../../../accounts/notices.js';
import { findAccount } from '../../../accounts/repository.js';
import { type Decision, judgeSignIn, refusalAt } from '../../../accounts/sign-in/decision.js';
import { type Offer, offerAfterSignIn } from '../../../accounts/sign-in/offers.js';
import { type AccountStanding, standingOf } from '../../../accounts/standing.js';
import type { Proof } from '../../../factors/proof.js';
import { OWN_PROMPT } from '../../../oidc/authorization/prompts.js';
import { ownReturnPath } from '../../../oidc/clients/own-client.js';
import { rememberedId } from '../../../oidc/request/cookies.js';
import { changeRequirement } from '../../../policy/changes.js';
import { mergeProofs } from '../../../policy/combinations.js';
import type { Evidence } from '../../../policy/factors.js';
import { stepBeforeChange } from '../../../policy/next-step.js';
import type { Flow } from './flow.js';
import { doorOf } from './flow.js';

type Shown =
  Exclude<Decision, { step: 'asked-to-enrol' }> | Offer | { step: 'leave'; tenant: string };

/** Where a sign-in stands, once it is known whose it is. */
export interface Stage<Next extends Shown = Shown> {
  next: Next;
  account: Account;
  standing: AccountStanding;
  proofs: Evidence[];
}

export function isAt<Name extends Shown['step']>(
  stage: Stage | undefined,
  ...names: Name[]
): stage is Stage<Extract<Shown, { step: Name }>> {
  return names.some((name) => name === stage?.next.step);
}

/** Only a verifier's proof gets in. Another account starts with nothing of the one before. */
export function addProof({ progress }: Flow, account: Account, proof: Proof | undefined): void {
  const earlier = progress.accountId === account.id ? progress.proofs : [];
  progress.accountId = account.id;
  progress.proofs = mergeProofs(earlier, proof ? [proof] : []);
}

/** When the provider asks for a first step, the session's account is not taken for granted. */
export async function flowAccount(flow: Flow): Promise<Account | undefined> {
  const { core, progress, handover, interaction } = flow;
  const stepsUp = interaction.prompt.name === OWN_PROMPT && !progress.restarted;
  const id = progress.accountId ?? (stepsUp ? handover.known?.accountId : undefined);
  return id === undefined ? undefined : findAccount(core, id);
}

function judge(flow: Flow, account: Account, standing: AccountStanding) {
  const { core, ctx, handover, progress } = flow;
  const known = handover.known?.accountId === account.id ? handover.known.shown : undefined;
  const shown = {
    earlier: known?.earlier ?? [],
    current: [...(known?.current ?? []), ...progress.proofs],
    remembered: rememberedId(core, ctx, account.id),
  };
  const { address } = handover.demand;
  const declined = progress.leaving || (progress.address?.declined && !address?.required);
  const demand = {
    ...handover.demand,
    enrol: progress.offered || progress.leaving ? undefined : handover.demand.enrol,
    address: address && !declined ? { ...address, another: progress.address?.another } : undefined,
    ...(progress.leaving && { tenant: undefined, allowedGroups: undefined, device: undefined }),
  };
  return judgeSignIn(core, account, standing, shown, demand);
}

/** Nothing is offered to someone who has just chosen their factors, or is confirming a change. */
function offer(flow: Flow, { account, standing, proofs }: Omit<Stage, 'next'>): Offer | undefined {
  const { progress, handover, interaction } = flow;
  const confirming = ownReturnPath(interaction.params) && handover.demand.maxAge;
  if (progress.offered || confirming) return undefined;
  const device = progress.proofs.some(({ enrolled }) => enrolled) ? undefined : progress.device;
  return offerAfterSignIn(account, standing, proofs, device);
}

function nextFor(flow: Flow, decision: Decision, at: Omit<Stage, 'next'>): Shown {
  if (decision.step === 'asked-to-enrol') {
    const keyAfterApp = decision.method !== flow.handover.demand.enrol;
    const methods = keyAfterApp ? [] : [decision.method];
    return { step: 'offer', kind: 'asked', methods, keyAfterApp };
  }
  if (decision.step !== 'finish') return decision;
  const tenant = flow.progress.leaving;
  if (tenant === undefined) return offer(flow, at) ?? decision;
  const requirement = changeRequirement(at.standing, { action: 'manage' });
  return stepBeforeChange(at.standing, at.proofs, requirement) ?? { step: 'leave', tenant };
}

/** Writes down that the sign-in ends here, without the app getting anything. */
export function recordStop(flow: Flow, { account, next }: Stage): Promise<void> {
  const ownTwoStep = next.step === 'second-step' && next.requirement.source === 'two-step';
  const door = doorOf(flow, flow.handover.demand.tenant);
  return recordRefusal(flow.core, account, door, ownTwoStep ? 'cancelled' : refusalAt(next));
}

/** Undefined while nobody has taken a first step. */
export async function stageOf(flow: Flow, known?: Account): Promise<Stage | undefined> {
  const account = known ?? (await flowAccount(flow));
  if (!account) return undefined;
  const whole = await standingOf(flow.core, account);
  // Someone who is leaving a tenant signs in as if they had left it.
  const places = whole.places.filter(({ tenant }) => tenant !== flow.progress.leaving);
  const standing = { ...whole, places };
  const { decision, proofs } = judge(flow, account, standing);
  const at = { account, standing, proofs };
  return { ...at, next: nextFor(flow, decision, at) };
}
