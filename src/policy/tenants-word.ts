import type { ChangeRefusal } from './changes.js';
import { changeRefusal, recent, without } from './changes.js';
import type { Evidence, Factor } from './factors.js';
import type { Bindable, RecoveryProof } from './recovery.js';
import { bindable, recoveryState } from './recovery.js';
import type { Standing } from './rules.js';

// A tenant's word counts only in that tenant. Nothing that its admins do gets anyone into another
// tenant, or reaches the operator's rights.

/** The tenant created the account, which has no place or role outside it. */
export function isManagedBy({ createdBy, operator, places }: Standing, tenant: string): boolean {
  const onlyHere = places.length > 0 && places.every((place) => place.tenant === tenant);
  return createdBy === tenant && onlyHere && !operator;
}

/**
 * What a tenant's recovery link proves. It is nothing where the account has a right that cannot be
 * put on hold: the operator's, or a place in the host's own tables.
 */
export function tenantLinkProof(standing: Standing, tenant: string): RecoveryProof | undefined {
  if (isManagedBy(standing, tenant)) return 'sole-admin-link';
  const beyondHold = standing.operator || standing.places.some(({ hosted }) => hosted);
  return beyondHold ? undefined : 'admin-link';
}

/** Why a tenant's link could not get this member in, whatever else they showed. */
export function tenantLinkRefusal(
  standing: Standing,
  tenant: string,
): 'link-needs-operator' | 'link-needs-second-proof' | 'link-not-needed' | undefined {
  const proof = tenantLinkProof(standing, tenant);
  if (!proof) return 'link-needs-operator';
  const { bind, more } = recoveryState(standing, [proof]);
  if (bind.length > 0 || more.some((other) => other !== 'mail-link')) return undefined;
  return more.length > 0 ? 'link-not-needed' : 'link-needs-second-proof';
}

/** One proof of a recovery, with the tenant whose link it is. */
export interface GivenProof {
  proof: RecoveryProof;
  tenant?: string;
}

/**
 * The tenants whose links a recovery counts: none, if it would bind this without them. The
 * account's other memberships go on hold.
 */
export function vouchingTenants(
  standing: Standing,
  shown: readonly GivenProof[],
  bound: Bindable,
): string[] {
  const own = shown.filter(({ tenant }) => tenant === undefined).map(({ proof }) => proof);
  return bindable(standing, own).includes(bound) ? [] : shown.flatMap(({ tenant }) => tenant ?? []);
}

/** From this date a tenant's admin may have been in the account, and added anything to it. */
export interface Word {
  tenant: string;
  since: number;
  /** The operator accepts the account as it is, for the places that a host gives. */
  confirmed?: true;
}

/** The tenant that is being joined. Without one it is the operator's role. */
export type Joining = { slug: string; createdAt: number } | undefined;

/** A tenant may rely on its own word. An older one is that of an earlier tenant with its slug. */
export function ownWords(words: readonly Word[], joining: Joining): Word[] {
  return words.filter(
    ({ tenant, since }) => tenant === joining?.slug && since >= joining.createdAt,
  );
}

/**
 * Whoever holds the invitation reclaims the account, and nobody else can: a tenant's admin who got
 * in would look just like its owner.
 */
export function mustReclaim(words: readonly Word[], joining?: Joining): boolean {
  return ownWords(words, joining).length < words.length;
}

/** A host gives its places without an invitation, so they wait for the operator. */
export function holdsHostedPlaces(words: readonly Word[]): boolean {
  return words.some(({ confirmed }) => !confirmed);
}

/** What it takes to make an account its owner's alone. The recovery codes are always replaced. */
export interface Reclaiming {
  /** Showing a password proves nothing, since whoever chose it knows it too. */
  newPassword: boolean;
  /** Keys and apps that go unless they are used first. */
  unproved: Factor[];
  /** The account cannot do without one of those. */
  refusal?: ChangeRefusal;
}

/** @param doubted - The factors that were added since a tenant's word. */
export function reclaiming(
  standing: Standing,
  doubted: readonly Factor[],
  proofs: readonly Evidence[],
): Reclaiming {
  const shown = recent(proofs, standing.now);
  const proofOf = ({ factorId }: Factor) => shown.find((proof) => proof.factorId === factorId);
  const newPassword = doubted.some(
    (factor) => factor.method === 'password' && !proofOf(factor)?.enrolled,
  );
  // Keys go first, since the app stays as long as a key depends on it.
  const unproved = [
    ...doubted.filter(({ key }) => key),
    ...doubted.filter(({ method }) => method === 'totp'),
  ].filter((factor) => !proofOf(factor));

  let { factors } = standing;
  for (const { method, factorId } of unproved) {
    const refusal = changeRefusal({ ...standing, factors }, { action: 'remove', method, factorId });
    if (refusal) return { newPassword, unproved, refusal };
    factors = without(factors, method, factorId);
  }
  return { newPassword, unproved };
}
