import type { Evidence, Factor, KeyTraits } from '../../policy/factors.js';
import type { AttestationTrust } from './attestation.js';
import { rootId } from './certificate-chain.js';

const NO_AAGUID = '00000000-0000-0000-0000-000000000000';

/** Whether what vouched for the key at its enrolment is still configured. */
function isStillVouchedFor(trust: AttestationTrust, { aaguid, attestation }: KeyTraits): boolean {
  const listed = trust.models.get(attestation?.models[0] ?? aaguid)?.roots ?? [];
  const roots = [...trust.roots, ...listed];
  if (attestation) return roots.some((root) => attestation.roots.includes(rootId(root)));
  // An older record has no root, and no model for a U2F key. So any that could be its own will do.
  return roots.length > 0 || (aaguid === NO_AAGUID && trust.hasU2fHardware);
}

/** What was recorded of a key, with what the roots and the metadata say of it now. */
export function traitsToday(trust: AttestationTrust | undefined, key: KeyTraits): KeyTraits {
  if (!trust) return key.attested ? { ...key, attested: false } : key;
  // An AAGUID that nobody attested is only the key's own word, which is enough to count against it.
  const models = (key.attestation?.models ?? [key.aaguid]).map((name) => trust.models.get(name));
  return {
    ...key,
    attested: key.attested && isStillVouchedFor(trust, key),
    software: models.some((model) => model?.software) || undefined,
    distrusted: models.some((model) => model?.distrusted) || undefined,
  };
}

/** A proof holds a copy of its key's traits. It needs that only where it has outlived the key. */
export function proofsToday(
  trust: AttestationTrust | undefined,
  factors: readonly Factor[],
  proofs: readonly Evidence[],
): Evidence[] {
  return proofs.map((proof) => {
    if (!proof.key) return proof;
    const own = factors.find(({ key, factorId }) => key && factorId === proof.factorId);
    return { ...proof, key: own?.key ?? traitsToday(trust, proof.key) };
  });
}
