import type { Routes } from '../routes.js';
import { ACCOUNT_ROUTES } from './account-pages.js';
import { CLIENT_ROUTES } from './client-pages.js';
import { type ConsoleRoute, inConsole } from './console.js';
import { EVENT_ROUTES } from './event-pages.js';
import { INVITATION_ROUTES } from './invitation-pages.js';
import { MEMBER_ROUTES } from './member-pages.js';
import { POLICY_ROUTES } from './policy-pages.js';
import { TENANT_ROUTES } from './tenant-pages.js';
import { TOKEN_ROUTES } from './token-pages.js';
import { readUpload } from './upload.js';

export const CONSOLE_ROUTES: readonly ConsoleRoute[] = [
  ...TENANT_ROUTES,
  ...TOKEN_ROUTES,
  ...MEMBER_ROUTES,
  ...POLICY_ROUTES,
  ...INVITATION_ROUTES,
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
