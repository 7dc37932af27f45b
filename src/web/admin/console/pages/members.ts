import { listGroups } from '../../../../admin/groups/groups.js';
import { isOperator } from '../../../../admin/operation/authority.js';
import { liftMemberSuspension } from '../../../../admin/people/access.js';
import {
  confirmMember,
  listBarredPeople,
  listHeldMembers,
} from '../../../../admin/people/holds.js';
import {
  exportMembers,
  listMembers,
  removeMember,
  setRole,
  showMember,
} from '../../../../admin/people/members.js';
import { listMemberRecoveryLinks } from '../../../../admin/people/open-links.js';
import { showAdoption } from '../../../../admin/tenants/adoption.js';
import type { Outcome, Refusal } from '../../../../outcomes/outcome.js';
import { notice } from '../../../page/respond.js';
import { sendCsv } from '../../send-csv.js';
import { segments } from '../frame/chart.js';
import { confirmRoutes, type Subject } from '../frame/confirm.js';
import { type AdminHandler, type AdminVisit, type ConsoleRoute, filled } from '../frame/console.js';
import { goTo, pageAsked, pager, queryOf, show, tenantPath } from '../frame/pages.js';
import { MEMBER_ACCESS } from './access-actions.js';
import { handingOver } from './handing-over.js';

const MEMBER_PATH = '/admin/tenants/:slug/members/:id';

const showMembers: AdminHandler = async (admin) => {
  const filters = filled(queryOf(admin), ['search']);
  const page = pageAsked(admin);
  const list = await listMembers.run(admin, { ...page, ...filters });
  if (!list.ok) return list;
  // Searching and paging read one page, and do not wait for everyone to be counted.
  const overview = !filters.search && !page.cursor;
  const adoption = overview ? await showAdoption.run(admin) : undefined;
  if (adoption?.ok === false) return adoption;
  return show(admin, 'members', {
    ...filters,
    members: list.items,
    held: overview && (await listHeldMembers.run(admin)),
    barred: overview && (await listBarredPeople.run(admin)),
    adoption: adoption && { ...adoption, segments: segments(adoption.best) },
    mayCreate: !admin.core.directory,
    pager: pager(admin, list, filters),
  });
};

const download: AdminHandler = async (admin) => {
  const exported = await exportMembers.run(admin, filled(queryOf(admin), ['search', 'group']));
  if (!exported.ok) return exported;
  sendCsv(admin.ctx, exported);
  return undefined;
};

export async function showMemberPage(
  admin: AdminVisit,
  message?: Refusal,
): Promise<Refusal | undefined> {
  const member = await showMember.run(admin);
  if (!member.ok) return member;
  const groups = await listGroups.run(admin);
  if (!groups.ok) return groups;
  return show(admin, 'member', {
    message,
    member,
    ownGroups: groups.items.filter(({ name }) => member.groups.includes(name)),
    otherGroups: groups.items.filter(({ name }) => !member.groups.includes(name)),
    links: await listMemberRecoveryLinks.run(admin, { accountId: member.id }),
    isSelf: member.id === admin.account.id,
  });
}

async function findMember(admin: AdminVisit): Promise<Outcome<Subject>> {
  const member = await showMember.run(admin);
  if (!member.ok) return member;
  const whole = member.managed || isOperator(admin.acting);
  const back = tenantPath(admin, `/members/${encodeURIComponent(member.id)}`);
  return { ok: true, name: member.login, back, reach: whole ? 'account' : 'membership' };
}

/** Someone who has just given up their own role can no longer see the tenant. */
function unlessSelf(admin: AdminVisit, path: string): string {
  return admin.id === admin.account.id && !admin.account.operator ? '/account' : path;
}

const liftBarred: AdminHandler = async (admin) => {
  const lifted = await liftMemberSuspension.run(admin);
  return lifted.ok ? goTo(admin, tenantPath(admin), notice('barred-lifted')) : lifted;
};

export const MEMBER_ROUTES: ConsoleRoute[] = [
  { method: 'GET', path: '/admin/tenants/:slug', handle: showMembers },
  { method: 'GET', path: '/admin/tenants/:slug/members.csv', handle: download },
  { method: 'GET', path: MEMBER_PATH, handle: showMemberPage },
  {
    method: 'POST',
    path: '/admin/tenants/:slug/barred/:id/lift',
    handle: liftBarred,
    from: (visit) => tenantPath(visit),
  },
  ...confirmRoutes(MEMBER_PATH, findMember, [
    ...MEMBER_ACCESS.map((action) => (action.name === 'suspend' ? handingOver(action) : action)),
    { name: 'confirm', act: confirmMember.run },
    { name: 'make-admin', act: (admin) => setRole.run(admin, { role: 'admin' }) },
    handingOver({
      name: 'make-member',
      next: (admin) => unlessSelf(admin, tenantPath(admin)),
      act: (admin) => setRole.run(admin, { role: 'member' }),
    }),
    handingOver({
      name: 'remove',
      danger: true,
      next: (admin) => unlessSelf(admin, tenantPath(admin)),
      act: removeMember.run,
    }),
  ]),
];
