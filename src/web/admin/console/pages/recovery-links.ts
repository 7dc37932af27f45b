import {
  listMemberRecoveryLinks,
  listRecoveryLinks,
  revokeMemberRecoveryLink,
  revokeRecoveryLink,
} from '../../../../admin/people/open-links.js';
import { notice } from '../../../page/respond.js';
import type { Visit } from '../../../page/visit.js';
import type { AdminHandler, ConsoleRoute } from '../frame/console.js';
import { goTo, pageAsked, pager, show, tenantPath } from '../frame/pages.js';

const home = (visit: Visit): string =>
  visit.params.slug ? tenantPath(visit, '/recovery-links') : '/admin/recovery-links';

const showLinks: AdminHandler = async (admin) => {
  const links = await (admin.slug ? listMemberRecoveryLinks : listRecoveryLinks).run(
    admin,
    pageAsked(admin),
  );
  return links.ok ? show(admin, 'recovery-links', { links, pager: pager(admin, links) }) : links;
};

const withdraw: AdminHandler = async (admin) => {
  const revoked = await (admin.slug ? revokeMemberRecoveryLink : revokeRecoveryLink).run(admin);
  return revoked.ok ? goTo(admin, home(admin), notice('link-revoked')) : revoked;
};

export const RECOVERY_LINK_ROUTES: ConsoleRoute[] = ['/admin', '/admin/tenants/:slug'].flatMap(
  (prefix) => [
    { method: 'GET', path: `${prefix}/recovery-links`, handle: showLinks },
    { method: 'POST', path: `${prefix}/recovery-links/:id/revoke`, handle: withdraw, from: home },
  ],
);
