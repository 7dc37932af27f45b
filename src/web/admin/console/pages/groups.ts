import {
  addToGroup,
  listGroupMembers,
  removeFromGroup,
} from '../../../../admin/groups/group-members.js';
import {
  createGroup,
  deleteGroup,
  listGroups,
  renameGroup,
  showGroup,
} from '../../../../admin/groups/groups.js';
import type { Like } from '../../../../admin/operation/operation.js';
import { listMembers } from '../../../../admin/people/members.js';
import { normaliseLogin } from '../../../../input/names.js';
import { type Outcome, type Refusal, refuse } from '../../../../outcomes/outcome.js';
import { notice } from '../../../page/respond.js';
import type { Visit } from '../../../page/visit.js';
import { confirmRoutes, type Subject } from '../frame/confirm.js';
import { type AdminHandler, type AdminVisit, type ConsoleRoute, filled } from '../frame/console.js';
import { goTo, pageAsked, pager, queryOf, show, tenantPath } from '../frame/pages.js';
import { showMemberPage } from './members.js';

// Links and forms give a group by its ID. A page left open then cannot reach a later group of the
// same name, and no proxy has an encoded slash to stumble on.

const GROUPS_PATH = '/admin/tenants/:slug/groups';
const GROUP_PATH = `${GROUPS_PATH}/:group`;
const MEMBER_GROUPS_PATH = '/admin/tenants/:slug/members/:id/groups';

const groupPath = (visit: Visit): string =>
  tenantPath(visit, `/groups/${encodeURIComponent(visit.params.group ?? '')}`);

const memberPath = (visit: Visit): string =>
  tenantPath(visit, `/members/${encodeURIComponent(visit.params.id ?? '')}`);

async function showAll(admin: AdminVisit, message?: Refusal): Promise<Refusal | undefined> {
  const list = await listGroups.run(admin);
  return list.ok ? show(admin, 'groups', { message, groups: list.items }) : list;
}

async function showOne(admin: AdminVisit, message?: Refusal): Promise<Refusal | undefined> {
  const group = await showGroup.run(admin);
  if (!group.ok) return group;
  const filters = filled(queryOf(admin), ['search']);
  const list = await listGroupMembers.run(admin, { ...pageAsked(admin), ...filters });
  if (!list.ok) return list;
  return show(admin, 'group', {
    ...filters,
    message,
    group,
    members: list.items,
    pager: pager(admin, list, filters, groupPath(admin)),
  });
}

const create: AdminHandler = async (admin) => {
  const made = await createGroup.run(admin, { name: admin.form('name') });
  if (!made.ok) return showAll(admin, made);
  return goTo(admin, tenantPath(admin, '/groups'), notice('group-created', { name: made.name }));
};

const rename: AdminHandler = async (admin) => {
  const renamed = await renameGroup.run(admin, { name: admin.form('name') });
  return renamed.ok ? goTo(admin, groupPath(admin), notice('renamed')) : showOne(admin, renamed);
};

/** Only the tenant's own members are searched, so the answer tells nothing of other accounts. */
const addByLogin: AdminHandler = async (admin) => {
  const login = normaliseLogin(admin.form('member'));
  const found = await listMembers.run(admin, { search: login, limit: 1 });
  const member = found.ok ? found.items.find((item) => item.login === login) : undefined;
  const added = member && (await addToGroup.run({ ...admin, id: member.id }));
  if (!added?.ok) return showOne(admin, added ?? refuse('no-such-member'));
  return goTo(admin, groupPath(admin), notice('added-to-group'));
};

async function findGroup(admin: AdminVisit): Promise<Outcome<Subject>> {
  const group = await showGroup.run(admin);
  return group.ok ? { ok: true, name: group.name, back: groupPath(admin) } : group;
}

/** A form on the member's page, whose field `group` says which. */
function onMemberPage(action: string, change: Like<typeof addToGroup>, done: string): ConsoleRoute {
  const handle: AdminHandler = async (admin) => {
    const changed = await change.run({ ...admin, group: admin.form('group') });
    if (!changed.ok) return showMemberPage(admin, changed);
    return goTo(admin, memberPath(admin), notice(done));
  };
  return { method: 'POST', path: `${MEMBER_GROUPS_PATH}/${action}`, handle, from: memberPath };
}

export const GROUP_ROUTES: ConsoleRoute[] = [
  { method: 'GET', path: GROUPS_PATH, handle: showAll },
  { method: 'POST', path: GROUPS_PATH, handle: create },
  { method: 'GET', path: GROUP_PATH, handle: showOne },
  { method: 'POST', path: GROUP_PATH, handle: rename },
  { method: 'POST', path: `${GROUP_PATH}/members`, handle: addByLogin, from: groupPath },
  ...confirmRoutes(GROUP_PATH, findGroup, [
    {
      name: 'delete-group',
      danger: true,
      next: (admin) => tenantPath(admin, '/groups'),
      act: deleteGroup.run,
    },
  ]),
  onMemberPage('add', addToGroup, 'added-to-group'),
  onMemberPage('remove', removeFromGroup, 'removed-from-group'),
];
