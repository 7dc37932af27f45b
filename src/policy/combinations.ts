import type { Evidence, Factor, KeyTraits } from './factors.js';
import { atLeast, compareLevels, LEVELS, type Level } from './levels.js';

/** Factors that make a whole sign-in together, first step first. */
export interface Combination<F extends Factor> {
  level: Level;
  parts: F[];
}

export function isTrustedHardware({ attested, software, distrusted }: KeyTraits): boolean {
  return attested && !software && !distrusted;
}

export function keyLevel(key: KeyTraits | undefined): Level {
  return key?.deviceBound && isTrustedHardware(key) ? 'phrh' : 'phr';
}

/** Every sign-in that these factors can make. What is not listed here is not a sign-in. */
export function combinations<F extends Factor>(factors: readonly F[]): Combination<F>[] {
  const password = factors.find(({ method }) => method === 'password');
  const afterPassword = (level: Level, second: F): Combination<F>[] =>
    password ? [{ level, parts: [password, second] }] : [];

  return factors.flatMap((factor): Combination<F>[] => {
    switch (factor.method) {
      case 'passkey':
        return [{ level: keyLevel(factor.key), parts: [factor] }];
      case 'password':
        return [{ level: factor.standsFor ?? 'single', parts: [factor] }];
      case 'security-key':
        return afterPassword(keyLevel(factor.key), factor);
      default:
        return afterPassword('mfa', factor);
    }
  });
}

/** What apps are told about a sign-in. */
export interface Reached {
  level: Level;
  /** RFC 8176. */
  amr: string[];
  /** The oldest date that the level relies on. */
  at: number;
  /** The host's name for it, where the host's own sign-in is all that the level relies on. */
  hostAcr?: string;
}

const AMR_BY_LEVEL: Record<Level, string[]> = {
  single: [],
  mfa: ['otp', 'mfa'],
  phr: ['pop', 'user', 'mfa'],
  phrh: ['pop', 'user', 'mfa', 'hwk'],
};

/** A host names its own first step, but cannot claim what only a level gives. */
function firstStepAmr(first: Evidence | undefined): string[] {
  if (first?.method !== 'password') return [];
  const earned = Object.values(AMR_BY_LEVEL).flat();
  return first.amr?.filter((value) => !earned.includes(value)) ?? ['pwd'];
}

/** A host that reaches a level by itself names its own methods, short of a stronger level's. */
function hostAmr({ amr = [] }: Evidence, level: Level): string[] {
  const isAllowed = (value: string): boolean =>
    atLeast(level, LEVELS.find((giver) => AMR_BY_LEVEL[giver].includes(value)) ?? 'single');
  return [...new Set([...amr.filter(isAllowed), 'mfa'])];
}

function amrOf({ level, parts: [first, second] }: Combination<Evidence>): string[] {
  if (first?.standsFor && !second && level !== 'single') return hostAmr(first, level);
  return [...firstStepAmr(first), ...AMR_BY_LEVEL[level]];
}

/** The strongest sign-in that the proofs make, and of equally strong ones the newest. */
export function reached(proofs: readonly Evidence[]): Reached | undefined {
  return combinations(proofs)
    .map(({ level, parts }) => ({
      level,
      amr: amrOf({ level, parts }),
      at: Math.min(...parts.map(({ at }) => at)),
      hostAcr: parts.length === 1 ? parts[0]?.acr : undefined,
    }))
    .sort((a, b) => compareLevels(b.level, a.level) || b.at - a.at)[0];
}

/** Adds proofs to those of the same account. A factor that is used again keeps its newer date. */
export function mergeProofs(earlier: readonly Evidence[], added: readonly Evidence[]): Evidence[] {
  const newestFirst = [...added, ...earlier].sort((a, b) => b.at - a.at);
  const sameFactor = (a: Evidence, b: Evidence): boolean =>
    a.method === b.method && (!a.key || a.factorId === b.factorId);
  return newestFirst.filter(
    (proof, index) => newestFirst.findIndex((other) => sameFactor(proof, other)) === index,
  );
}
