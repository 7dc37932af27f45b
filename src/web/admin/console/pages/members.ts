import { isOperator } from '../../../../admin/operation/authority.js';
import {
  listMembers,
  removeMember,
  setRole,
  showMember,
} from '../../../../admin/people/members.js';
import { showAdoption } from '../../../../admin/tenants/adoption.js';
import type { Outcome } from '../../../../outcomes/outcome.js';
import { segments } from '../frame/chart.js';
import { confirmRoutes, type Subject } from '../frame/confirm.js';
import { type AdminHandler, type AdminVisit, type ConsoleRoute, filled } from '../frame/console.js';
import { pageAsked, pager, queryOf, show, tenantPath } from '../frame/pages.js';
import { MEMBER_ACCESS } from './access-actions.js';

const MEMBER_PATH = '/admin/tenants/:slug/members/:id';

const showMembers: AdminHandler = async (admin) => {
  const filters = filled(queryOf(admin), ['search']);
  const page = pageAsked(admin);
  const list = await listMembers.run(admin, { ...page, ...filters });
  if (!list.ok) return list;
  // Searching and paging read one page, and do not wait for everyone to be counted.
  const adoption = filters.search || page.cursor ? undefined : await showAdoption.run(admin);
  if (adoption?.ok === false) return adoption;
  return show(admin, 'members', {
    ...filters,
    members: list.items,
    adoption: adoption && { ...adoption, segments: segments(adoption.best) },
    mayCreate: !admin.core.directory,
    pager: pager(admin, list, filters),
  });
};

const showOne: AdminHandler = async (admin) => {
  const member = await showMember.run(admin);
  if (!member.ok) return member;
  return show(admin, 'member', { member, isSelf: member.id === admin.account.id });
};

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

export const MEMBER_ROUTES: ConsoleRoute[] = [
  { method: 'GET', path: '/admin/tenants/:slug', handle: showMembers },
  { method: 'GET', path: MEMBER_PATH, handle: showOne },
  ...confirmRoutes(MEMBER_PATH, findMember, [
    ...MEMBER_ACCESS,
    { name: 'make-admin', act: (admin) => setRole.run(admin, { role: 'admin' }) },
    {
      name: 'make-member',
      next: (admin) => unlessSelf(admin, tenantPath(admin)),
      act: (admin) => setRole.run(admin, { role: 'member' }),
    },
    {
      name: 'remove',
      danger: true,
      next: (admin) => unlessSelf(admin, tenantPath(admin)),
      act: removeMember.run,
    },
  ]),
];
