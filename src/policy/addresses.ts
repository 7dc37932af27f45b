import { changeRequirement } from './changes.js';
import type { Evidence } from './factors.js';
import type { Step } from './next-step.js';
import { stepBeforeChange } from './next-step.js';
import type { Standing } from './rules.js';

/** What is known of an account's email address. */
export interface AddressFacts {
  /** Its owner has proved one, or the operator or an import vouches for it. */
  proved: boolean;
  /** An address that was merely typed. It may be the login. */
  typed?: 'login' | 'other';
  /** Who can tell whose an address is: we by mail, the host's directory, or nobody. */
  judge: 'mail' | 'directory' | 'nobody';
  /** The `email.unverifiedInClaims` setting. */
  unverifiedInClaims: boolean;
}

/**
 * Whether apps are told an address that nobody proved. Many ignore `email_verified`, so that is
 * only a directory's, or a login where the operator has chosen this or has no mail.
 */
export function tellsTyped({ proved, typed, judge, unverifiedInClaims }: AddressFacts): boolean {
  if (proved || !typed) return false;
  if (judge === 'directory') return true;
  return typed === 'login' && (judge === 'nobody' || unverifiedInClaims);
}

/** An app has asked for `email`, or cannot do without. `another`: the person wants to type anew. */
export interface AddressWish {
  required: boolean;
  another?: boolean;
}

export type AddressStep =
  | { step: 'verify-address'; required: boolean }
  | { step: 'give-address'; required: boolean }
  | { step: 'deny'; reason: 'no-address' };

/** What a complete sign-in does for an app that wants an address. It never raises the level. */
export function addressStep(
  standing: Standing & { address: AddressFacts },
  proofs: readonly Evidence[],
  { required, another }: AddressWish,
): AddressStep | Step | undefined {
  const { address } = standing;
  if (address.proved) return undefined;
  if (address.judge !== 'mail') {
    return required && !tellsTyped(address) ? { step: 'deny', reason: 'no-address' } : undefined;
  }
  if (!required && (!address.typed || tellsTyped(address))) return undefined;
  if (address.typed && !another) return { step: 'verify-address', required };
  const requirement = changeRequirement(standing, { action: 'manage' });
  return stepBeforeChange(standing, proofs, requirement) ?? { step: 'give-address', required };
}
