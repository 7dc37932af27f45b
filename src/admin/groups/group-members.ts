import { membershipOf, withMembership } from '../../accounts/memberships/membership.js';
import { GROUPS, updateAccount } from '../../accounts/repository.js';
import { recordEvent } from '../../events/record-event.js';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import { groupsAmong } from '../../tenants/groups.js';
import { findTenant } from '../../tenants/tenant.js';
import { operation, type Work } from '../operation/operation.js';
import { pageOf, searchQuery } from '../operation/paging.js';
import { memberView } from '../people/member-view.js';
import { MEMBER_COLUMNS, pageOfMembers } from '../people/members.js';
import { roomRefusal } from './room.js';

/** What is so already is neither written nor recorded. */
async function place(
  { core, tenant: { slug }, group, account }: Work<'groupAndMember'>,
  inside: boolean,
): Promise<Outcome<object>> {
  let changed = false;
  const saved = await updateAccount(core, account, async (current) => {
    const seat = membershipOf(current, slug);
    if (!seat) return refuse('no-such-member');
    const { groupIds = [] } = seat;
    changed = groupIds.includes(group.id) !== inside;
    if (!changed) return current;
    const others = groupIds.filter((id) => id !== group.id);
    if (!inside) return withMembership(current, slug, { groupIds: others });

    // Read after the account, so that it knows every group that the account is in.
    const tenant = await findTenant(core, slug);
    if (!tenant || groupsAmong(tenant, [group.id]).length === 0) return refuse('no-such-group');
    const added = withMembership(current, slug, { groupIds: [...others, group.id] });
    return roomRefusal(tenant, added) ?? added;
  });
  if (!saved.ok) return saved;
  const type = inside ? 'group-member-added' : 'group-member-removed';
  if (changed) await recordEvent(core, type, { ...saved, tenant: slug }, { name: group.name });
  return { ok: true };
}

export const listGroupMembers = operation({
  name: 'listGroupMembers',
  summary: "List a group's members, by login",
  right: 'admin',
  on: 'group',
  input: searchQuery,
  answer: pageOf(memberView),
  route: 'GET /tenants/:slug/groups/:name/members',
  command: { usage: 'tenant group-members <slug> <group>', columns: MEMBER_COLUMNS },
  perform: (work, query) =>
    pageOfMembers(work, GROUPS.inGroup(work.tenant.slug, work.group.id), query),
});

export const addToGroup = operation({
  name: 'addToGroup',
  summary: 'Put a member in a group',
  right: 'admin',
  on: 'groupAndMember',
  recent: true,
  route: 'PUT /tenants/:slug/groups/:name/members/:id',
  command: { usage: 'tenant add-to-group <slug> <group> <user>', says: () => 'Added.' },
  perform: (work) => place(work, true),
});

export const removeFromGroup = operation({
  name: 'removeFromGroup',
  summary: 'Take a member out of a group',
  right: 'admin',
  on: 'groupAndMember',
  route: 'DELETE /tenants/:slug/groups/:name/members/:id',
  command: { usage: 'tenant remove-from-group <slug> <group> <user>', says: () => 'Removed.' },
  perform: (work) => place(work, false),
});
