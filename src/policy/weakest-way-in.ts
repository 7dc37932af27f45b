import { changeRefusal, changeRequirement, without } from './changes.js';
import { keyLevel } from './combinations.js';
import { type Factor, has, hasKey, type Method } from './factors.js';
import { hostSignIns } from './host-levels.js';
import { compareLevels, type Level } from './levels.js';
import { nextStep } from './next-step.js';
import { bindable, type RecoveryProof } from './recovery.js';
import { meets } from './requirements.js';
import { policyLevel, type Standing, signInRequirements } from './rules.js';

/** Something of the owner's that another person could get hold of. */
type Holding = Factor | { method: 'mailbox'; key?: undefined; standsFor?: undefined };

export interface WayIn {
  level: Level;
  /** What is enough, together, to get in. Empty when nothing is. */
  holdings: (Method | 'mailbox' | 'host-login')[];
}

export type Advice = 'remove-password' | 'add-email' | 'set-up-app' | 'add-passkey';

function strength(held: readonly Holding[]): Level {
  const levels = held.flatMap(({ key, standsFor }) => (key ? keyLevel(key) : (standsFor ?? [])));
  return levels.sort(compareLevels).at(-1) ?? (held.length > 1 ? 'mfa' : 'single');
}

type SignsIn = (standing: Standing, used: readonly Factor[]) => boolean;

const asMember: SignsIn = (standing, used) => {
  const proofs = used.map((factor) => ({ ...factor, at: standing.now }));
  const next = nextStep(standing, proofs, signInRequirements(standing));
  // A member whom nothing can let in is as strong as the sign-in that gets as far as the refusal.
  if (next.step === 'refuse') return next.requirement.source === 'tenant';
  return next.step === 'finish' || next.step === 'enrol';
};

/** A member whom a tenant's policy blocks may leave it, under the rule for changes. */
const orByLeaving: SignsIn = (standing, used) => {
  if (asMember(standing, used)) return true;
  const places = standing.places.filter(({ hosted }) => hosted);
  const mayLeave = meets(used, changeRequirement(standing, { action: 'manage' }));
  return mayLeave && asMember({ ...standing, places }, used);
};

function getsIn(standing: Standing, held: readonly Holding[], signsIn: SignsIn): boolean {
  const used = held.filter((holding) => holding.method !== 'mailbox');
  if (signsIn(standing, used)) return true;

  const proofs = held.flatMap(({ method }): RecoveryProof[] => {
    if (method === 'passkey') return [];
    return [method === 'mailbox' ? 'mail-link' : method];
  });
  const bind = bindable(standing, proofs);
  if (bind.includes('passkey')) return true;
  const password: Factor = { method: 'password' };
  const reset = { ...standing, factors: [...standing.factors, password] };
  return bind.includes('password') && signsIn(reset, [...used, password]);
}

function weakest(standing: Standing, signsIn: SignsIn): WayIn {
  const all: Holding[] = [...standing.factors];
  if (standing.mailbox) all.push({ method: 'mailbox' });
  const singles = all.map((holding) => [holding]);
  const pairs = all.flatMap((first, index) => all.slice(index + 1).map((other) => [first, other]));
  const hosts = hostSignIns(standing.hostAcr).map((signIn) => [signIn]);
  const least = [...singles, ...pairs, ...hosts]
    .map((held) => ({ held, level: strength(held) }))
    .sort((a, b) => compareLevels(a.level, b.level))
    .find(({ held }) => getsIn(standing, held, signsIn));
  return {
    level: least?.level ?? policyLevel(standing),
    holdings: least?.held.map(({ method, standsFor }) => (standsFor ? 'host-login' : method)) ?? [],
  };
}

/**
 * What a tenant's admins are told: the least that gets in as its member, by signing in or by
 * recovery, without an admin's help. Other tenants count for nothing, since the member may leave
 * them at any time.
 */
export function weakestWayIn(standing: Standing, tenant: string): WayIn {
  const places = standing.places.filter((place) => place.hosted || place.tenant === tenant);
  return weakest({ ...standing, places }, asMember);
}

/** What the owner and the operator are told. A thief may give up the tenants to get the rest of the account. */
export function weakestWayIntoAccount(standing: Standing): WayIn {
  return weakest(standing, orByLeaving);
}

/**
 * The one action that raises the weakest way in. Where none does, a first key is still worth
 * having: it makes the everyday sign-in safe from phishing.
 */
export function advise(standing: Standing, canAddEmail: boolean): Advice | undefined {
  const { factors } = standing;
  const { level } = weakestWayIntoAccount(standing);
  const raises = (changed: Partial<Standing>): boolean =>
    compareLevels(weakestWayIntoAccount({ ...standing, ...changed }).level, level) > 0;

  const mayRemovePassword =
    has(factors, 'password') && !changeRefusal(standing, { action: 'remove', method: 'password' });
  if (mayRemovePassword && raises({ factors: without(factors, 'password') })) {
    return 'remove-password';
  }
  if (canAddEmail && raises({ mailbox: true })) return 'add-email';
  if (raises({ factors: [...factors, { method: 'totp' }, { method: 'recovery-code' }] })) {
    return 'set-up-app';
  }
  return hasKey(factors) ? undefined : 'add-passkey';
}
