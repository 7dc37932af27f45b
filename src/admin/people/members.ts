import type { Account } from '../../accounts/account.js';
import { updateKeepingAnAdmin } from '../../accounts/memberships/last-admin.js';
import {
  isOwnedBy,
  membershipOf,
  removeFromTenant,
  withMembership,
} from '../../accounts/memberships/membership.js';
import { GROUPS } from '../../accounts/repository.js';
import { type AccountStanding, standingOf } from '../../accounts/standing.js';
import type { Core } from '../../core/core.js';
import { recordEvent } from '../../events/record-event.js';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import type { Role } from '../../policy/tenant-policy.js';
import type { Tenant } from '../../tenants/tenant.js';
import { dateOf, type MemberView } from '../operation/answers.js';
import { type Acting, openAccount, openTenant, type Target } from '../operation/authority.js';
import type { SearchQuery } from '../operation/inputs.js';
import type { Listed } from '../operation/paging.js';
import { readiness } from '../tenants/readiness.js';
import { listPeople, viewPerson } from './people.js';

type Member = Required<Target>;

/** It names none of the account's other tenants. */
function viewMember(
  core: Core,
  tenant: Tenant,
  account: Account,
  standing: AccountStanding,
): MemberView {
  const membership = membershipOf(account, tenant.slug);
  if (!membership) throw new Error(`Account ${account.id} is listed in a tenant that it is not in`);
  return {
    ...viewPerson(account, standing),
    role: membership.role,
    since: dateOf(membership.since),
    compliant: readiness(core, account, tenant) === 'complies',
    managed: isOwnedBy(account, standing, tenant.slug),
    suspended: Boolean(account.suspended || membership.suspended),
    suspendedByOperator: account.suspended === true && account.suspendedBy !== tenant.slug,
  };
}

export async function listMembers(
  acting: Acting,
  slug: string,
  query: SearchQuery,
): Promise<Outcome<Listed<MemberView>>> {
  const { core } = acting;
  const opened = await openTenant(acting, slug);
  if (!opened.ok) return opened;
  return listPeople(core, GROUPS.members(slug), query, (account, standing) =>
    viewMember(core, opened.tenant, account, standing),
  );
}

export async function showMember(acting: Acting, member: Member): Promise<Outcome<MemberView>> {
  const { core } = acting;
  const opened = await openTenant(acting, member.tenant);
  if (!opened.ok) return opened;
  const found = await openAccount(acting, member);
  if (!found.ok) return found;
  const standing = await standingOf(core, found.account);
  return { ok: true, ...viewMember(core, opened.tenant, found.account, standing) };
}

export async function setRole(
  acting: Acting,
  member: Member,
  role: Role,
): Promise<Outcome<{ role: Role }>> {
  const { core } = acting;
  const { tenant } = member;
  const opened = await openAccount(acting, member, 'recent');
  if (!opened.ok) return opened;
  const saved = await updateKeepingAnAdmin(core, opened.account, tenant, (current) =>
    membershipOf(current, tenant)
      ? withMembership(current, tenant, { role })
      : refuse('no-such-member'),
  );
  if (!saved.ok) return saved;
  await recordEvent(core, 'role-changed', { ...saved, tenant }, { role });
  return { ok: true, role };
}

/** The account stays, and is its owner's from now on. */
export async function removeMember(acting: Acting, member: Member): Promise<Outcome<object>> {
  const opened = await openAccount(acting, member);
  if (!opened.ok) return opened;
  const left = await removeFromTenant(acting.core, opened.account, member.tenant);
  return left.ok ? { ok: true } : left;
}
