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
import { refuse } from '../../outcomes/outcome.js';
import { instant } from '../../runtime/clock.js';
import { role } from '../operation/fields.js';
import { operation } from '../operation/operation.js';
import { pageOf, searchQuery } from '../operation/paging.js';
import { memberView, viewMember } from './member-view.js';
import { listPeople } from './people.js';

const roleInput = z.strictObject({ role });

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
    columns: ['login', 'role', 'compliant', 'weakestLevel', 'suspended', 'onHold', 'methods'],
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
