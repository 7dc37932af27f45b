import { type Factor, isTwoStep } from './factors.js';
import type { HostLevels } from './host-levels.js';
import { type Level, strictest } from './levels.js';
import type { Requirement } from './requirements.js';
import { complies } from './requirements.js';
import { type Place, requirementOf, requirementToday } from './tenant-policy.js';

/** Everything about an account that the rules depend on, whichever app is asking. */
export interface Standing {
  factors: readonly Factor[];
  places: readonly Place[];
  operator?: boolean;
  /** The tenant that created the account, for as long as it is a member there. */
  createdBy?: string;
  serverLevel: Level;
  /** A level that the host computes for this account. It counts as policy. */
  hostLevel?: Level;
  /** The `hostAcr` setting. */
  hostAcr?: HostLevels;
  /** The account has a verified address, and the server can send mail. */
  mailbox: boolean;
  /** The password is the host's: it cannot be set or removed here. */
  hostPassword: boolean;
  /** The `recovery.oneProof` setting. */
  oneProofRecovery: boolean;
  /** Attestation roots are configured, so a new key can turn out to be attested. */
  attestation: boolean;
  now: number;
}

/** What one request adds to the account's standing. */
export interface Occasion {
  /** From the client's `min_level` and from the request. Never waived. */
  asked?: readonly Requirement[];
  /** The person asked earlier that this browser be remembered. */
  remembered?: boolean;
}

function operatorRequirements({ serverLevel, hostLevel }: Standing): Requirement[] {
  const server: Requirement = { level: serverLevel, source: 'server' };
  return hostLevel ? [server, { level: hostLevel, source: 'host' }] : [server];
}

/** The policies of the server and of the account's tenants, with no grace. */
export function policyRequirements(standing: Standing): Requirement[] {
  const tenants = standing.places.map((place) => requirementOf(place.policy, place));
  return [...operatorRequirements(standing), ...tenants];
}

export function policyLevel(standing: Standing): Level {
  return strictest(policyRequirements(standing).map(({ level }) => level));
}

export function mayRememberBrowser({ places }: Standing): boolean {
  return !places.some(({ policy }) => policy.forbidRememberedBrowsers);
}

/** The device flow can be phished whatever the factor, so any tenant of the account may forbid it. */
export function mayConnectDevice({ places }: Pick<Standing, 'places'>): boolean {
  return !places.some(({ policy }) => policy.forbidDeviceFlow);
}

/** All that a sign-in must meet now. */
export function signInRequirements(standing: Standing, occasion: Occasion = {}): Requirement[] {
  const { factors, places, now } = standing;
  const waived = occasion.remembered && mayRememberBrowser(standing);
  const twoStep: Requirement[] =
    isTwoStep(factors) && !waived ? [{ level: 'mfa', source: 'two-step' }] : [];
  return [
    ...operatorRequirements(standing),
    ...places.map((place) => requirementToday(place, factors, now)),
    ...(occasion.asked ?? []),
    ...twoStep,
  ];
}

/** Proofs from before this date are too old for one of the account's tenants. */
export function oldestSignIn({ places, now }: Standing): number {
  const limits = places.map(({ policy }) => policy.maxSessionMinutes ?? Number.POSITIVE_INFINITY);
  return now - Math.min(...limits) * 60_000;
}

export interface Deadline {
  requirement: Requirement;
  until: number;
}

/** The nearest end of a grace period whose policy the account cannot meet yet. */
export function nextDeadline({ factors, places, now }: Standing): Deadline | undefined {
  return places
    .map((place) => ({
      requirement: requirementOf(place.policy, place),
      until: place.policy.grace?.until ?? now,
    }))
    .filter(({ requirement, until }) => until > now && !complies(factors, requirement))
    .sort((a, b) => a.until - b.until)[0];
}
