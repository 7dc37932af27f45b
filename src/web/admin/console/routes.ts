import type { Routes } from '../../page/routes.js';
import { type ConsoleRoute, inConsole } from './frame/console.js';
import { readUpload } from './frame/upload.js';
import { ACCOUNT_ROUTES } from './pages/accounts.js';
import { CLIENT_ROUTES } from './pages/clients.js';
import { EVENT_ROUTES } from './pages/events.js';
import { GROUP_ROUTES } from './pages/groups.js';
import { INVITATION_ROUTES } from './pages/invitations.js';
import { MEMBER_ROUTES } from './pages/members.js';
import { POLICY_ROUTES } from './pages/policy.js';
import { RECOVERY_LINK_ROUTES } from './pages/recovery-links.js';
import { TENANT_ROUTES } from './pages/tenants.js';
import { TOKEN_ROUTES } from './pages/tokens.js';

export const CONSOLE_ROUTES: readonly ConsoleRoute[] = [
  ...TENANT_ROUTES,
  ...TOKEN_ROUTES,
  ...MEMBER_ROUTES,
  ...GROUP_ROUTES,
  ...POLICY_ROUTES,
  ...INVITATION_ROUTES,
  ...RECOVERY_LINK_ROUTES,
  ...EVENT_ROUTES,
  ...ACCOUNT_ROUTES,
  ...CLIENT_ROUTES,
];

export function adminRoutes(routes: Routes): void {
  for (const route of CONSOLE_ROUTES) {
    const { method, path } = route;
    const handle = inConsole(route);
    if (method === 'GET') routes.get(path, handle);
    else if (method === 'POST') routes.post(path, handle);
    else
      routes.on('POST', path, async (visit) => handle({ ...visit, ...(await readUpload(visit)) }));
  }
}
