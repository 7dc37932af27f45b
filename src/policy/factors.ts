import type { Level } from './levels.js';

export type Method = 'password' | 'passkey' | 'security-key' | 'totp' | 'recovery-code';

/** What an attestation showed, kept so that later roots and metadata can be asked about the key. */
export interface Attestation {
  /** The names under which metadata may list its model. Only the first one's entry can vouch. */
  models: string[];
  /** The roots that it chained to. */
  roots: string[];
}

/** What is known about the authenticator behind a passkey or a security key. */
export interface KeyTraits {
  /** The key cannot be copied, on the authenticator's own word unless it is `attested`. */
  deviceBound: boolean;
  /** Its attestation chained to a root that is still configured. */
  attested: boolean;
  aaguid: string;
  /** Absent for an attested key from before this was recorded. */
  attestation?: Attestation;
  /** Today's metadata says that its model keeps keys in software, or syncs them all. */
  software?: true;
  /** Today's metadata says that its model is revoked, retired or compromised. */
  distrusted?: true;
}

/** One thing that an account can sign in with. */
export interface Factor {
  method: Method;
  /** Changes when the factor is replaced. Absent for a password that the host keeps. */
  factorId?: string;
  key?: KeyTraits;
  /** A passkey from an automatic upgrade that has not yet answered with user verification. */
  unproven?: true;
  /** For a sign-in on the host's own page: the level that the host declares for its `acr` today. */
  standsFor?: Level;
}

/** A factor that was used, as it is kept with a session or a token. */
export interface Evidence extends Factor {
  at: number;
  /** The factor was enrolled, not used. */
  enrolled?: true;
  /** How the host says that it checked the first step. */
  amr?: string[];
  /** What the host called it. */
  acr?: string;
}

export function has(factors: readonly Factor[], ...methods: Method[]): boolean {
  return factors.some(({ method }) => methods.includes(method));
}

export function hasKey(factors: readonly Factor[]): boolean {
  return has(factors, 'passkey', 'security-key');
}

/** Passkeys and recovery codes do not turn two-step sign-in on. */
export function isTwoStep(factors: readonly Factor[]): boolean {
  return has(factors, 'totp', 'security-key');
}

/** Recovery codes do not count: they come with the first of the others, and go with the last. */
export function hasMoreThanPassword(factors: readonly Factor[]): boolean {
  return has(factors, 'passkey', 'security-key', 'totp');
}

/** Without the passkeys that may never answer, and the recovery codes that came only with those. */
export function provenFactors(factors: readonly Factor[]): Factor[] {
  const proven = factors.filter(({ unproven }) => !unproven);
  const onlyCodesLeft = proven.length < factors.length && !hasMoreThanPassword(proven);
  return onlyCodesLeft ? proven.filter(({ method }) => method !== 'recovery-code') : proven;
}
