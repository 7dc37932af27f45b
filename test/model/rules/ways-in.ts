import { type Account, isActiveIn, type Seat } from './accounts.js';
import {
  type Hand,
  has,
  hasKey,
  hasMoreThanPassword,
  isTwoStep,
  type Level,
  laxest,
  levelOf,
  reaches,
  strengthOf,
  strictest,
} from './secrets.js';
import { levelToday, type Tenant } from './tenants.js';

/** As much of an account as decides what gets into it. */
interface Standing {
  secrets: Hand;
  seats: Map<Tenant, Seat>;
  operator?: boolean;
}

export type Bindable = 'passkey' | 'password';

const policyLevel = ({ seats }: Standing) =>
  strictest([...seats.keys()].map(({ policy }) => policy.level));

function requiredLevel({ secrets, seats }: Standing): Level {
  const asked = [...seats.keys()].map(({ policy }) => levelToday(policy, levelOf(secrets)));
  return strictest([...asked, isTwoStep(secrets) ? 'mfa' : 'single']);
}

/** The one rule of every door. Without a tenant, the door is that of an app for all. */
export function admits(account: Account, tenant: Tenant | undefined, hand: Hand) {
  const welcome = tenant ? isActiveIn(account, tenant) : !account.suspendedBy;
  return welcome && reaches(levelOf(hand), requiredLevel(account));
}

/** An account that cannot meet its level enrols, after the sign-in that any change needs. */
function signsInOrEnrols(standing: Standing, hand: Hand) {
  const required = requiredLevel(standing);
  const toEnrol = hasMoreThanPassword(standing.secrets) ? 'mfa' : 'single';
  return reaches(levelOf(hand), reaches(levelOf(standing.secrets), required) ? required : toEnrol);
}

/** Nobody here has a verified address, so the codes are all that such an account has. */
function oneCodeRecovers(standing: Standing) {
  const { secrets, seats, operator } = standing;
  const privileged = operator || [...seats.values()].some(({ role }) => role === 'admin');
  return !has(secrets, 'password', 'totp') && !privileged && policyLevel(standing) === 'single';
}

/** What a recovery may bind. `link` is an admin's link, which stands alone or is one proof of two. */
export function recovers(
  standing: Standing,
  hand: Hand,
  link?: 'alone' | 'one-of-two',
): Bindable[] {
  const proofs = hand.filter(({ kind }) => kind !== 'passkey');
  if (link === 'alone' || (has(proofs, 'recovery-code') && oneCodeRecovers(standing))) {
    return ['passkey', 'password'];
  }
  const possesses = has(proofs, 'totp', 'security-key', 'recovery-code');
  if (!possesses || proofs.length + (link ? 1 : 0) < 2) return [];
  const keysNeedKeys = policyLevel(standing) === 'phr' && hasKey(standing.secrets);
  return keysNeedKeys && !link && !hasKey(proofs) ? ['password'] : ['passkey', 'password'];
}

function getsIn(standing: Standing, hand: Hand) {
  const bindable = recovers(standing, hand);
  if (signsInOrEnrols(standing, hand) || bindable.includes('passkey')) return true;
  const password = { kind: 'password' } as const;
  const reset = { ...standing, secrets: [...standing.secrets, password] };
  return bindable.includes('password') && signsInOrEnrols(reset, [...hand, password]);
}

/** The least that gets in as this tenant's member, once every other tenant has been left. */
export function weakestLevel({ secrets, seats, operator }: Account, tenant: Tenant) {
  const alone = { secrets, operator, seats: new Map([[tenant, seats.get(tenant)]]) };
  const hands = secrets.flatMap((first, index) => [
    [first],
    ...secrets.slice(index + 1).map((second) => [first, second]),
  ]);
  return laxest(hands.filter((hand) => getsIn(alone, hand)).map(strengthOf));
}
