import type { MountedCore } from '../../core/apps.js';
import type { Core } from '../../core/core.js';
import { recordEvent, type Subject } from '../../events/record-event.js';
import { type Outcome, type Refusal, refuse } from '../../outcomes/outcome.js';
import { atLeast } from '../../policy/levels.js';
import { meets } from '../../policy/requirements.js';
import type { Marks } from '../../policy/rights.js';
import { type Role, requirementToday } from '../../policy/tenant-policy.js';
import { instant } from '../../runtime/clock.js';
import type { Tenant } from '../../tenants/tenant.js';
import { findTenant } from '../../tenants/tenant.js';
import type { Account, Membership } from '../account.js';
import { updateAccount } from '../repository.js';
import type { StandingSources } from '../standing.js';
import { standingOf } from '../standing.js';
import { departed, departureFrom, marksOn, withDeparture } from './departures.js';
import { updateKeepingAnAdmin } from './last-admin.js';

/** Every tenant of an account is read at each of its sign-ins. */
const MAX_MEMBERSHIPS = 50;

export function membershipOf({ memberships }: Account, tenant: string): Membership | undefined {
  return memberships.find((place) => place.tenant === tenant);
}

export function withMembership(
  account: Account,
  tenant: string,
  change: Partial<Membership>,
): Account {
  const memberships = account.memberships.map((place) =>
    place.tenant === tenant ? { ...place, ...change } : place,
  );
  return { ...account, memberships };
}

/** The subject of an event about a role outside the account's tenants. */
export function unseenByTenants(account: Account): Subject {
  return { account: { ...account, memberships: [] } };
}

/** What the tenant holds against the account, as a member or from when it was one. */
export function marksIn(account: Account, tenant: Tenant): Marks | undefined {
  const seat = membershipOf(account, tenant.slug);
  return seat ? marksOn(seat) : departureFrom(account, tenant);
}

/** Whoever joins again keeps any suspension or hold, and is never demoted by it. */
export async function joinTenant(
  core: Core,
  account: Account,
  slug: string,
  role: Role,
  {
    invitation,
    guard,
  }: {
    invitation?: Membership['invitation'];
    guard?: (current: Account) => Refusal | undefined;
  } = {},
): Promise<Outcome<{ account: Account }>> {
  const tenant = await findTenant(core, slug);
  if (!tenant) return refuse('invitation-expired');
  const saved = await updateAccount(core, account, (current) => {
    const others = current.memberships.filter((place) => place.tenant !== slug);
    if (others.length >= MAX_MEMBERSHIPS) return refuse('too-many-tenants');
    const { suspended, onHold, barredAt, demotedAt } = marksIn(current, tenant) ?? {};
    const held = membershipOf(current, slug);
    const joined = {
      tenant: slug,
      since: instant(core.clock),
      invitation,
      suspended,
      onHold,
      barredAt,
      demotedAt,
      ...held,
    };
    const memberships = [...others, { ...joined, role: held?.role === 'admin' ? held.role : role }];
    return guard?.(current) ?? { ...withDeparture(current, slug), memberships };
  });
  if (!saved.ok) return saved;
  const named = invitation && { invitation: invitation.id, address: invitation.address ?? '' };
  await recordEvent(core, 'member-joined', { ...saved, tenant: slug }, { role, ...named });
  return saved;
}

/** The tenant asks today for a key that the account does not have, and may be unable to get. */
async function lacksKeyFor(
  core: StandingSources,
  account: Account,
  tenant: string,
): Promise<boolean> {
  const { places, factors } = await standingOf(core, account);
  const place = places.find((each) => each.tenant === tenant);
  const today = place && requirementToday(place, factors, core.clock());
  return today !== undefined && atLeast(today.level, 'phr') && !meets(factors, today);
}

async function endMembership(
  core: MountedCore,
  account: Account,
  tenant: string,
  { how, evenAsLastAdmin }: { how: 'left' | 'removed'; evenAsLastAdmin: boolean },
): Promise<Outcome<{ account: Account }>> {
  const change = (current: Account): Account | Refusal => {
    const seat = membershipOf(current, tenant);
    return seat ? departed(current, seat, how, instant(core.clock)) : refuse('not-a-member');
  };
  const saved = evenAsLastAdmin
    ? await updateAccount(core, account, change)
    : await updateKeepingAnAdmin(core, account, tenant, change);
  if (!saved.ok) return saved;
  await core.apps.endSessions(account.id, { tenant });
  await recordEvent(core, 'member-removed', { ...saved, tenant }, {});
  return saved;
}

export function removeFromTenant(
  core: MountedCore,
  account: Account,
  tenant: string,
): Promise<Outcome<{ account: Account }>> {
  return endMembership(core, account, tenant, { how: 'removed', evenAsLastAdmin: false });
}

/**
 * The person's own choice. Were the last admin always held, a tenant could keep anyone out of every
 * app for good, by making them that admin under a policy that they cannot meet.
 */
export async function leaveTenant(
  core: MountedCore,
  account: Account,
  tenant: string,
): Promise<Outcome<{ account: Account }>> {
  const evenAsLastAdmin = await lacksKeyFor(core, account, tenant);
  return endMembership(core, account, tenant, { how: 'left', evenAsLastAdmin });
}
