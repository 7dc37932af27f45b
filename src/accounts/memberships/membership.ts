import type { MountedCore } from '../../core/apps.js';
import type { Core } from '../../core/core.js';
import { recordEvent, type Subject } from '../../events/record-event.js';
import { type Outcome, type Refusal, refuse } from '../../outcomes/outcome.js';
import { atLeast } from '../../policy/levels.js';
import { meets } from '../../policy/requirements.js';
import type { Standing } from '../../policy/rules.js';
import { type Role, requirementToday } from '../../policy/tenant-policy.js';
import type { Account, Membership } from '../account.js';
import { updateAccount } from '../repository.js';
import type { StandingSources } from '../standing.js';
import { standingOf } from '../standing.js';
import { updateKeepingAnAdmin } from './last-admin.js';

/** Every tenant of an account is read at each of its sign-ins. */
const MAX_MEMBERSHIPS = 50;

/** The tenant created the account, which has no place or role outside it. */
export function isOwnedBy(
  account: Account,
  { places }: Pick<Standing, 'places'>,
  tenant: string,
): boolean {
  const onlyHere = places.length > 0 && places.every((place) => place.tenant === tenant);
  return account.createdBy === tenant && onlyHere && !account.operator;
}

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

/** An account that has left is its owner's, even if it joins the tenant that made it again. */
export function withoutMembership(account: Account, tenant: string): Account {
  return {
    ...account,
    memberships: account.memberships.filter((place) => place.tenant !== tenant),
    createdBy: account.createdBy === tenant ? undefined : account.createdBy,
  };
}

/** The subject of an event about a role outside the account's tenants. */
export function unseenByTenants(account: Account): Subject {
  return { account: { ...account, memberships: [] } };
}

/** A member who joins again keeps any suspension, and is never demoted by it. */
export async function joinTenant(
  core: Core,
  account: Account,
  tenant: string,
  role: Role,
): Promise<Outcome<{ account: Account }>> {
  const saved = await updateAccount(core, account, (current) => {
    const others = current.memberships.filter((place) => place.tenant !== tenant);
    if (others.length >= MAX_MEMBERSHIPS) return refuse('too-many-tenants');
    const held = membershipOf(current, tenant);
    const joined = { tenant, since: core.clock(), ...held };
    const memberships = [...others, { ...joined, role: held?.role === 'admin' ? held.role : role }];
    return { ...current, memberships };
  });
  if (saved.ok) await recordEvent(core, 'member-joined', { ...saved, tenant }, { role });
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
  { evenAsLastAdmin }: { evenAsLastAdmin: boolean },
): Promise<Outcome<{ account: Account }>> {
  const change = (current: Account): Account | Refusal =>
    membershipOf(current, tenant) ? withoutMembership(current, tenant) : refuse('not-a-member');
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
  return endMembership(core, account, tenant, { evenAsLastAdmin: false });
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
  return endMembership(core, account, tenant, { evenAsLastAdmin });
}
