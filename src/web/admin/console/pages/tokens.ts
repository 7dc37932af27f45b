import {
  adoptToken,
  createToken,
  listTokens,
  revokeToken,
} from '../../../../admin/tenants/tokens.js';
import type { Refusal } from '../../../../outcomes/outcome.js';
import { notice } from '../../../page/respond.js';
import { type AdminHandler, type AdminVisit, type ConsoleRoute, filled } from '../frame/console.js';
import { goTo, pageAsked, pager, show, tenantPath } from '../frame/pages.js';

async function showTokens(admin: AdminVisit, message?: Refusal): Promise<Refusal | undefined> {
  const list = await listTokens.run(admin, pageAsked(admin));
  if (!list.ok) return list;
  return show(admin, 'tokens', { message, tokens: list.items, pager: pager(admin, list) });
}

const addToken: AdminHandler = async (admin) => {
  const made = await createToken.run(admin, filled(admin.form, ['name', 'expiresAt']));
  if (!made.ok) return showTokens(admin, made);
  return goTo(admin, tenantPath(admin, '/tokens'), undefined, { text: 'token', value: made.token });
};

const revoke: AdminHandler = async (admin) => {
  const revoked = await revokeToken.run(admin);
  return revoked.ok ? goTo(admin, tenantPath(admin, '/tokens'), notice('token-revoked')) : revoked;
};

const adopt: AdminHandler = async (admin) => {
  const adopted = await adoptToken.run(admin);
  return adopted.ok ? goTo(admin, tenantPath(admin, '/tokens'), notice('token-adopted')) : adopted;
};

export const TOKEN_ROUTES: ConsoleRoute[] = [
  { method: 'GET', path: '/admin/tenants/:slug/tokens', handle: showTokens },
  { method: 'POST', path: '/admin/tenants/:slug/tokens', handle: addToken },
  {
    method: 'POST',
    path: '/admin/tenants/:slug/tokens/:id/adopt',
    handle: adopt,
    from: (visit) => tenantPath(visit, '/tokens'),
  },
  {
    method: 'POST',
    path: '/admin/tenants/:slug/tokens/:id/revoke',
    handle: revoke,
    from: (visit) => tenantPath(visit, '/tokens'),
  },
];
