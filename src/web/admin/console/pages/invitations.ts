import { admitsNewcomers } from '../../../../accounts/memberships/invitations.js';
import {
  invite,
  inviteAll,
  listInvitations,
  MAX_INVITATIONS,
  revokeInvitation,
} from '../../../../admin/tenants/invitations.js';
import { showTenant } from '../../../../admin/tenants/tenants.js';
import { type Refusal, refuse } from '../../../../outcomes/outcome.js';
import { notice, type Page } from '../../../page/respond.js';
import type { Visit } from '../../../page/visit.js';
import { type AdminHandler, type AdminVisit, type ConsoleRoute, filled } from '../frame/console.js';
import { goTo, pageAsked, pager, show, tenantPath } from '../frame/pages.js';

const PATH = '/admin/tenants/:slug/invitations';
const MAX_PROBLEMS_SHOWN = 50;

const home = (visit: Visit): string => tenantPath(visit, '/invitations');

async function showInvitations(admin: AdminVisit, page?: Page): Promise<Refusal | undefined> {
  const list = await listInvitations.run(admin, pageAsked(admin));
  if (!list.ok) return list;
  return show(admin, 'invitations', {
    ...page,
    invitations: list.items,
    most: MAX_INVITATIONS,
    sendsMail: admin.core.deliver !== undefined,
    admitsNewcomers: admitsNewcomers(admin.core),
    pager: pager(admin, list, {}, home(admin)),
  });
}

const inviteOne: AdminHandler = async (admin) => {
  const mailOnly = admin.form('mailOnly') !== '';
  const issued = await invite.run(admin, { ...filled(admin.form, ['address', 'role']), mailOnly });
  if (!issued.ok) return showInvitations(admin, { message: issued });
  if (!issued.url) return goTo(admin, home(admin), notice('invitation-mailed'));
  const text = issued.mailed ? 'mailed-invitation' : 'invitation';
  return goTo(admin, home(admin), undefined, { text, value: issued.url });
};

/** The answer is the page itself, since it may have hundreds of links. */
const inviteList: AdminHandler = async (admin) => {
  const tenant = await showTenant.run(admin);
  if (!tenant.ok) return tenant;
  const { readInviteList } = await import('../../../../transfer/invite-list.js');
  const { rows, problems } = await readInviteList(admin.upload ?? new Uint8Array());
  if (problems.length > 0) {
    const message = refuse('list-has-problems', { count: problems.length });
    return showInvitations(admin, { message, problems: problems.slice(0, MAX_PROBLEMS_SHOWN) });
  }
  const issued = await inviteAll(admin.acting, admin.slug, rows);
  if (!issued.ok) return showInvitations(admin, { message: issued });
  return showInvitations(admin, {
    message: notice('invited', { count: issued.items.length }),
    unmailed: issued.items.filter(({ mailed }) => !mailed),
  });
};

const revoke: AdminHandler = async (admin) => {
  const revoked = await revokeInvitation.run(admin);
  return revoked.ok ? goTo(admin, home(admin), notice('invitation-revoked')) : revoked;
};

export const INVITATION_ROUTES: ConsoleRoute[] = [
  { method: 'GET', path: PATH, handle: showInvitations },
  { method: 'POST', path: PATH, handle: inviteOne },
  { method: 'UPLOAD', path: `${PATH}/list`, handle: inviteList, from: home },
  { method: 'POST', path: `${PATH}/:id/revoke`, handle: revoke, from: home },
];
