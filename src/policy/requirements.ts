import { type Combination, combinations } from './combinations.js';
import type { Factor, KeyTraits } from './factors.js';
import { provenFactors } from './factors.js';
import { atLeast, type Level } from './levels.js';

/** Which passkeys and security keys a tenant accepts. */
export interface KeyRule {
  deviceBound?: boolean;
  /** Authenticator models. A model counts only when it is attested. */
  aaguids?: string[];
}

/** One demand on a sign-in. A sign-in must meet all that apply, so the strictest wins. */
export interface Requirement {
  level: Level;
  source: 'server' | 'host' | 'tenant' | 'client' | 'request' | 'two-step' | 'change';
  tenant?: string;
  keys?: KeyRule;
}

export type KeyRefusal =
  | 'key-can-be-copied'
  | 'key-not-hardware'
  | 'key-model-distrusted'
  | 'key-not-attested'
  | 'key-model-not-allowed';

export function needsAttestation({ level, keys }: Requirement): boolean {
  return level === 'phrh' || Boolean(keys?.aaguids?.length);
}

/** Why a key does not count towards a requirement, if it does not. */
export function keyRefusal(key: KeyTraits, requirement: Requirement): KeyRefusal | undefined {
  const { level, keys } = requirement;
  const mustBeBound = level === 'phrh' || keys?.deviceBound;
  if (mustBeBound && !key.deviceBound) return 'key-can-be-copied';
  if (mustBeBound && key.software) return 'key-not-hardware';
  if (needsAttestation(requirement) && key.distrusted) return 'key-model-distrusted';
  if (needsAttestation(requirement) && !key.attested) return 'key-not-attested';
  if (keys?.aaguids?.length && !keys.aaguids.includes(key.aaguid)) return 'key-model-not-allowed';
  return undefined;
}

/** The sign-ins, out of these factors, that meet the requirement. */
export function waysToMeet<F extends Factor>(
  factors: readonly F[],
  requirement: Requirement,
): Combination<F>[] {
  // Nothing is known of the keys behind a host's own level, so it meets no rule about keys.
  const aboutKeys = requirement.keys?.deviceBound || requirement.keys?.aaguids?.length;
  return combinations(factors).filter(
    ({ level, parts }) =>
      atLeast(level, requirement.level) &&
      (!aboutKeys || parts.some(({ key }) => key)) &&
      parts.every(({ key }) => !key || !keyRefusal(key, requirement)),
  );
}

/** Given proofs, whether the requirement is met. Given an account's factors, whether it can be. */
export function meets(factors: readonly Factor[], requirement: Requirement): boolean {
  return waysToMeet(factors, requirement).length > 0;
}

/** The account has what is required, and is known to: this ends its grace, and is told to admins. */
export function complies(factors: readonly Factor[], requirement: Requirement): boolean {
  return meets(provenFactors(factors), requirement);
}
