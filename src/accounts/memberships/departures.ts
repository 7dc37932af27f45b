import type { Marks } from '../../policy/rights.js';
import { isActive } from '../../policy/rights.js';
import { DAY } from '../../runtime/clock.js';
import type { Tenant } from '../../tenants/tenant.js';
import type { Account, Departure, Membership } from '../account.js';
import { wordsOn } from '../account.js';

/** After this long, no invitation that a departure could void is still open. */
export const INVITATION_LIFE = 7 * DAY;

/** One from before the tenant was made is from an earlier tenant with its slug. */
export function departureFrom(
  { departures }: Account,
  { slug, createdAt }: Tenant,
): Departure | undefined {
  return departures?.find(({ tenant, at }) => tenant === slug && at >= createdAt);
}

/** Puts this in place of what the account had from that tenant, and drops what no longer matters. */
export function withDeparture(account: Account, tenant: string, departure?: Departure): Account {
  const matters = (other: Departure): boolean =>
    !departure || !isActive(other) || other.made || other.at + INVITATION_LIFE > departure.at;
  const others = (account.departures ?? []).filter(
    (other) => other.tenant !== tenant && matters(other),
  );
  const departures = departure ? [...others, departure] : others;
  return { ...account, departures: departures.length > 0 ? departures : undefined };
}

/** An account that has left is its owner's, even if it joins the tenant that made it again. */
function withoutMembership(account: Account, tenant: string): Account {
  return {
    ...account,
    memberships: account.memberships.filter((place) => place.tenant !== tenant),
    tenantsWords: wordsOn(account),
    createdBy: account.createdBy === tenant ? undefined : account.createdBy,
  };
}

/** An older record has only the sign-out that came with its suspension. */
export function marksOn({
  suspended,
  onHold,
  barredAt,
  demotedAt,
  signedOutAt,
}: Membership): Marks {
  return { suspended, onHold, demotedAt, barredAt: barredAt ?? (suspended && signedOutAt) };
}

/** Leaving ends no suspension and no hold. A removal does, since only a new invitation undoes it. */
export function departed(
  account: Account,
  seat: Membership,
  how: 'left' | 'removed',
  at: number,
): Account {
  const { tenant, demotedAt } = seat;
  const marks = how === 'left' ? marksOn(seat) : { demotedAt, barredAt: at };
  const made = account.createdBy === tenant || undefined;
  return withDeparture(withoutMembership(account, tenant), tenant, {
    tenant,
    at,
    made,
    ...marks,
  });
}

/** Nothing of a deleted tenant comes back with its slug. Its suspension becomes the operator's. */
export function withoutTenant(account: Account, tenant: string): Account {
  const suspendedBy = account.suspendedBy === tenant ? undefined : account.suspendedBy;
  return { ...withDeparture(withoutMembership(account, tenant), tenant), suspendedBy };
}
