import type { Factor, KeyTraits } from '../../policy/factors.js';
import { digest } from '../../secrets/tokens.js';
import type { StoredKey } from '../stored.js';
import type { AttestationTrust } from './attestation.js';
import { traitsToday } from './traits-today.js';

/** Stands for a credential ID, which may have 1,023 bytes, in proofs and addresses. */
export function keyId(credentialId: string): string {
  return digest(credentialId).slice(0, 22);
}

function recordedTraits({ backupEligible, attested, aaguid, attestation }: StoredKey): KeyTraits {
  const deviceBound = backupEligible === false;
  return { deviceBound, attested, aaguid, ...(attestation ? { attestation } : {}) };
}

/** The key as it is recorded, for a proof. Whoever judges the proof brings its traits up to date. */
export function keyFactor(stored: StoredKey): Factor {
  const { id, method, unproven } = stored;
  return {
    method,
    factorId: keyId(id),
    key: recordedTraits(stored),
    ...(unproven ? { unproven } : {}),
  };
}

/** The key as the policy sees it. */
export function keyToday(
  trust: AttestationTrust | undefined,
  stored: StoredKey,
): Factor & { key: KeyTraits } {
  return { ...keyFactor(stored), key: traitsToday(trust, recordedTraits(stored)) };
}
