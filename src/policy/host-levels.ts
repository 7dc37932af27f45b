import type { Evidence, Factor } from './factors.js';
import type { Level } from './levels.js';

/** The level that each of the host's own `acr` values stands for. */
export type HostLevels = Readonly<Record<string, Level>>;

/** Asked each time that proofs are judged, so a declaration that is withdrawn stops counting. */
export function withHostLevels(proofs: readonly Evidence[], declared: HostLevels = {}): Evidence[] {
  return proofs.map((proof) => {
    const { acr } = proof;
    const standsFor = acr !== undefined && Object.hasOwn(declared, acr) ? declared[acr] : undefined;
    return standsFor === proof.standsFor ? proof : { ...proof, standsFor };
  });
}

/** What the host called its own sign-in, if that is among the proofs. */
export function hostAcrIn(proofs: readonly Evidence[]): string | undefined {
  return proofs.find(({ acr }) => acr !== undefined)?.acr;
}

/** Only the host knows who can sign in at its levels, so every account is taken to have them all. */
export function hostSignIns(declared: HostLevels = {}): Factor[] {
  return [...new Set(Object.values(declared))]
    .filter((level) => level !== 'single')
    .map((standsFor) => ({ method: 'password', standsFor }));
}
