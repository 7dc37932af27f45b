import { z } from 'zod';
import { withdrawInvitationsTo } from '../../accounts/memberships/invitations.js';
import { updateKeepingAnAdmin } from '../../accounts/memberships/last-admin.js';
import {
  membershipOf,
  removeFromTenant,
  withMembership,
} from '../../accounts/memberships/membership.js';
import { GROUPS } from '../../accounts/repository.js';
import { standingOf } from '../../accounts/standing.js';
import { recordEvent } from '../../events/record-event.js';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import { instant } from '../../runtime/clock.js';
import { inBatches } from '../../store/batches.js';
import { findGroup } from '../../tenants/groups.js';
import type { Tenant } from '../../tenants/tenant.js';
import { role } from '../operation/fields.js';
import { operation, type Work } from '../operation/operation.js';
import type { Listed, SearchQuery } from '../operation/paging.js';
import { pageOf, pageQuery, searchQuery } from '../operation/paging.js';
import { type MemberView, memberView, memberViewer } from './member-view.js';
import { membersCsv } from './members-csv.js';
import { listPeople, readPeople } from './people.js';

const roleInput = z.strictObject({ role });

const memberFilter = z.strictObject({
  search: searchQuery.shape.search,
  group: z.string().optional().describe('Only the members of the group with this name'),
});

export const MEMBER_COLUMNS: readonly string[] = [
  'login',
  'role',
  'compliant',
  'weakestLevel',
  'deviceFlow',
  'suspended',
  'onHold',
  'methods',
  'groups',
];

/** The index that has the tenant's members, or those of one group. */
function listOf(tenant: Tenant, named: string | undefined): Outcome<{ list: string }> {
  if (!named) return { ok: true, list: GROUPS.members(tenant.slug) };
  const group = findGroup(tenant, named);
  return group
    ? { ok: true, list: GROUPS.inGroup(tenant.slug, group.id) }
    : refuse('no-such-group');
}

export async function pageOfMembers(
  work: Work<'tenant'>,
  list: string,
  query: SearchQuery,
): Promise<Outcome<Listed<MemberView>>> {
  return listPeople(work.core, list, query, await memberViewer(work));
}

export const listMembers = operation({
  name: 'listMembers',
  summary: 'List members by login, with their compliance',
  right: 'admin',
  on: 'tenant',
  input: pageQuery.extend(memberFilter.shape),
  answer: pageOf(memberView),
  route: 'GET /tenants/:slug/members',
  command: { usage: 'tenant members <slug>', columns: MEMBER_COLUMNS },
  async perform(work, query) {
    const found = listOf(work.tenant, query.group);
    return found.ok ? pageOfMembers(work, found.list, query) : found;
  },
});

export const exportMembers = operation({
  name: 'exportMembers',
  summary: 'Export all members that match, as CSV',
  right: 'admin',
  on: 'tenant',
  input: memberFilter,
  answer: 'csv',
  route: 'GET /tenants/:slug/members.csv',
  command: { usage: 'tenant members <slug>', chosenBy: 'csv' },
  async perform(work, { group, search }) {
    const found = listOf(work.tenant, group);
    if (!found.ok) return found;
    const read = readPeople(work.core, found.list, search, await memberViewer(work));
    return { ok: true, ...membersCsv(inBatches(read)) };
  },
});

export const showMember = operation({
  name: 'showMember',
  summary: 'Show a member',
  right: 'admin',
  on: 'member',
  answer: memberView,
  route: 'GET /tenants/:slug/members/:id',
  command: { usage: 'tenant member <slug> <user>' },
  async perform(work) {
    const { core, account } = work;
    const view = await memberViewer(work);
    return { ok: true, ...view(account, await standingOf(core, account)) };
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
    const saved = await updateKeepingAnAdmin(core, account, tenant, (current) => {
      const seat = membershipOf(current, tenant);
      if (!seat) return refuse('no-such-member');
      const demotedAt =
        seat.role === 'admin' && role !== 'admin' ? instant(core.clock) : seat.demotedAt;
      return withMembership(current, tenant, { role, demotedAt });
    });
    if (!saved.ok) return saved;
    const demoted = role !== 'admin' && membershipOf(account, tenant)?.role === 'admin';
    if (demoted) await withdrawInvitationsTo(core, account, tenant);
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
    if (!left.ok) return left;
    await withdrawInvitationsTo(core, account, tenant.slug);
    return { ok: true };
  },
});
