import { keysNeedKeys } from './changes.js';
import { has, hasMoreThanPassword, isTwoStep } from './factors.js';
import { policyLevel, type Standing } from './rules.js';

/** The proofs that a person can give without an admin. */
export const OWN_PROOFS = [
  'mail-link',
  'recovery-code',
  'totp',
  'security-key',
  'password',
] as const;

export type OwnProof = (typeof OWN_PROOFS)[number];

/** `sole-admin-link` is the operator's link, or that of a tenant which owns the account. */
export type RecoveryProof = OwnProof | 'admin-link' | 'sole-admin-link';

export type Bindable = 'passkey' | 'password';

export interface RecoveryState {
  /** What the proofs so far let the person set. Recovery allows nothing else. */
  bind: Bindable[];
  /** The account's other proofs, each of which would allow more. */
  more: OwnProof[];
}

/** Of two proofs one must be held by the person, so a password and a mailbox are never enough. */
const POSSESSION: readonly RecoveryProof[] = ['totp', 'security-key', 'recovery-code'];

/** A mailed link may do what the password could have done anyway. */
function linkResetsPassword(standing: Standing): boolean {
  const { factors } = standing;
  if (!has(factors, 'password')) return false;
  return (
    !hasMoreThanPassword(factors) || (!isTwoStep(factors) && policyLevel(standing) === 'single')
  );
}

/** The one exception: without it, an account with passkeys alone could have no way back. */
function oneProofRecovers(standing: Standing, proofs: readonly RecoveryProof[]): boolean {
  const { factors, mailbox } = standing;
  if (has(factors, 'password') || isTwoStep(factors) || !has(factors, 'passkey')) return false;
  if (policyLevel(standing) !== 'single') return false;
  // The console needs two factors, and recovery is never easier than signing in.
  if (standing.operator || standing.places.some(({ role }) => role === 'admin')) return false;
  if (!proofs.includes('recovery-code') && !proofs.includes('mail-link')) return false;
  // The code that was just spent may have been the last one.
  const codes = has(factors, 'recovery-code') || proofs.includes('recovery-code');
  return standing.oneProofRecovery || codes !== mailbox;
}

function granted(standing: Standing, proofs: readonly RecoveryProof[]): Bindable[] {
  if (proofs.includes('sole-admin-link')) return ['passkey', 'password'];
  if (oneProofRecovers(standing, proofs)) return ['passkey', 'password'];
  if (new Set(proofs).size >= 2 && proofs.some((proof) => POSSESSION.includes(proof))) {
    const vouched = proofs.includes('admin-link') || proofs.includes('security-key');
    return keysNeedKeys(standing) && !vouched ? ['password'] : ['passkey', 'password'];
  }
  return proofs.includes('mail-link') && linkResetsPassword(standing) ? ['password'] : [];
}

export function bindable(standing: Standing, proofs: readonly RecoveryProof[]): Bindable[] {
  return granted(standing, proofs).filter((what) => what !== 'password' || !standing.hostPassword);
}

function ownProofs({ factors, mailbox }: Standing): OwnProof[] {
  return OWN_PROOFS.filter((proof) => (proof === 'mail-link' ? mailbox : has(factors, proof)));
}

/** With nothing to bind and nothing more to prove, only an admin can help. */
export function recoveryState(standing: Standing, proofs: readonly RecoveryProof[]): RecoveryState {
  const bind = bindable(standing, proofs);
  const more = ownProofs(standing).filter(
    (proof) =>
      !proofs.includes(proof) && bindable(standing, [...proofs, proof]).length > bind.length,
  );
  return { bind, more };
}
