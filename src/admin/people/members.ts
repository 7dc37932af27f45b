import { z } from 'zod';
import type { Account } from '../../accounts/account.js';
import { updateKeepingAnAdmin } from '../../accounts/memberships/last-admin.js';
import {
  isOwnedBy,
  membershipOf,
  removeFromTenant,
  withMembership,
} from '../../accounts/memberships/membership.js';
import { GROUPS } from '../../accounts/repository.js';
import type { AccountStanding } from '../../accounts/standing.js';
import { standingOf } from '../../accounts/standing.js';
import type { Core } from '../../core/core.js';
import { recordEvent } from '../../events/record-event.js';
import { refuse } from '../../outcomes/outcome.js';
import type { Tenant } from '../../tenants/tenant.js';
import { date, dateOf, role } from '../operation/fields.js';
import { operation } from '../operation/operation.js';
import { pageOf, searchQuery } from '../operation/paging.js';
import { readiness } from '../tenants/readiness.js';
import { listPeople, personView, viewPerson } from './people.js';

const memberView = personView.extend({
  role,
  since: date,
  compliant: z.boolean().describe("Has what the tenant's policy asks for, grace aside"),
  managed: z.boolean().describe("The tenant's admins have power over the whole account"),
  suspendedByOperator: z.boolean(),
});

export type MemberView = z.output<typeof memberView>;

const roleInput = z.strictObject({ role });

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

export const listMembers = operation({
  name: 'listMembers',
  summary: 'List members by login, with their compliance',
  right: 'admin',
  on: 'tenant',
  input: searchQuery,
  answer: pageOf(memberView),
  route: 'GET /tenants/:slug/members',
  command: {
    usage: 'tenant members <slug>',
    columns: ['login', 'role', 'compliant', 'weakestLevel', 'suspended', 'methods'],
  },
  perform: ({ core, tenant }, query) =>
    listPeople(core, GROUPS.members(tenant.slug), query, (account, standing) =>
      viewMember(core, tenant, account, standing),
    ),
});

export const showMember = operation({
  name: 'showMember',
  summary: 'Show a member',
  right: 'admin',
  on: 'member',
  answer: memberView,
  route: 'GET /tenants/:slug/members/:id',
  command: { usage: 'tenant member <slug> <user>' },
  async perform({ core, tenant, account }) {
    return { ok: true, ...viewMember(core, tenant, account, await standingOf(core, account)) };
  },
});

export const setRole = operation({
  name: 'setRole',
  summary: 'Make a member an admin, or a member',
  right: 'admin',
  on: 'member',
  recent: true,
  input: roleInput,
  answer: roleInput,
  route: 'PUT /tenants/:slug/members/:id/role',
  command: { usage: 'tenant role <slug> <user> <role>' },
  async perform({ core, account, tenant: { slug: tenant } }, { role }) {
    const saved = await updateKeepingAnAdmin(core, account, tenant, (current) =>
      membershipOf(current, tenant)
        ? withMembership(current, tenant, { role })
        : refuse('no-such-member'),
    );
    if (!saved.ok) return saved;
    await recordEvent(core, 'role-changed', { ...saved, tenant }, { role });
    return { ok: true, role };
  },
});

/** The account is its owner's from now on. */
export const removeMember = operation({
  name: 'removeMember',
  summary: 'Remove a member, whose account stays',
  right: 'admin',
  on: 'member',
  route: 'DELETE /tenants/:slug/members/:id',
  command: { usage: 'tenant remove <slug> <user>', says: () => 'Removed.' },
  async perform({ core, tenant, account }) {
    const left = await removeFromTenant(core, account, tenant.slug);
    return left.ok ? { ok: true } : left;
  },
});
