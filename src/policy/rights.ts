import type { Role } from './tenant-policy.js';

// A right ends with its source. Links, invitations and tokens are judged again whenever they are
// used, by what has become of their issuer and their target since.

/** What a tenant, or the operator, has held against a person. The dates outlast a lifting. */
export interface Marks {
  suspended?: true;
  /** Another tenant's word went into the account. It counts as suspended until it is confirmed. */
  onHold?: true;
  /** When they were last suspended or removed. */
  barredAt?: number;
  /** When they last lost the admin's role, or the operator's. */
  demotedAt?: number;
}

export interface Seat extends Marks {
  tenant: string;
  role: Role;
  since: number;
  signedOutAt?: number;
  suspendedAt?: number;
}

/** No sign-in from before this date counts in the tenant, even once its suspension is lifted. */
export function shutOutAt({ signedOutAt = 0, suspendedAt = 0 }: Partial<Seat> = {}): number {
  return Math.max(signedOutAt, suspendedAt);
}

/** Someone who may hold a right, or be its target. Their own marks are the operator's. */
export interface Holder extends Marks {
  operator?: true;
  operatorSince?: number;
  memberships: readonly Seat[];
}

export function isActive({ suspended, onHold }: Marks): boolean {
  return !suspended && !onHold;
}

function seatOf({ memberships }: Holder, tenant: string | undefined): Seat | undefined {
  return memberships.find((seat) => seat.tenant === tenant);
}

export function administers(holder: Holder, tenant: string | undefined): boolean {
  const seat = seatOf(holder, tenant);
  return seat?.role === 'admin' && isActive(seat) && isActive(holder);
}

const noneSince = (at: number, ...dates: (number | undefined)[]): boolean =>
  dates.every((date = 0) => date <= at);

/** The issuer has had the right to give this, without a break, since giving it. */
export function issuerHolds(issuer: Holder, tenant: string | undefined, givenAt: number): boolean {
  if (!isActive(issuer) || !noneSince(givenAt, issuer.barredAt)) return false;
  if (issuer.operator && noneSince(givenAt, issuer.operatorSince, issuer.demotedAt)) return true;
  const seat = seatOf(issuer, tenant);
  return (
    administers(issuer, tenant) && noneSince(givenAt, seat?.since, seat?.barredAt, seat?.demotedAt)
  );
}

/** A link for a member is void once the tenant has suspended, removed or signed out that member. */
export function targetHolds(target: Holder, tenant: string, givenAt: number): boolean {
  const seat = seatOf(target, tenant);
  if (!seat || seat.suspended) return false;
  return noneSince(givenAt, seat.since, seat.barredAt, seat.signedOutAt);
}

/**
 * An invitation gives back nothing that was taken away after it was issued.
 * @param marks - Those of the place that it is for, held now or left behind.
 */
export function mayAccept(
  person: Holder,
  marks: Marks | undefined,
  { role, issuedAt }: { role: Role | 'operator'; issuedAt: number },
): boolean {
  const demotedAt = { member: undefined, admin: marks?.demotedAt, operator: person.demotedAt }[
    role
  ];
  return noneSince(issuedAt, person.barredAt, marks?.barredAt, demotedAt);
}

/** A `lapsed` token only reads and suspends: a script that shuts leavers out must not stop. */
export type TokenState = 'live' | 'lapsed' | 'expired';

export function tokenState(
  { expiresAt = Number.POSITIVE_INFINITY }: { expiresAt?: number },
  hasIssuer: boolean,
  now: number,
): TokenState {
  if (now >= expiresAt) return 'expired';
  return hasIssuer ? 'live' : 'lapsed';
}
