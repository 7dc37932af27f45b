import { isOperator } from '../../../../admin/operation/authority.js';
import {
  createTenant,
  deleteTenant,
  listTenants,
  renameTenant,
  showTenant,
} from '../../../../admin/tenants/tenants.js';
import type { Outcome, Refusal } from '../../../../outcomes/outcome.js';
import { notice } from '../../../page/respond.js';
import { confirmRoutes, type Subject } from '../frame/confirm.js';
import { type AdminHandler, type AdminVisit, type ConsoleRoute, filled } from '../frame/console.js';
import { goTo, pageAsked, pager, show, tenantPath } from '../frame/pages.js';

async function showTenants(admin: AdminVisit, message?: Refusal): Promise<Refusal | undefined> {
  const list = await listTenants.run(admin, pageAsked(admin));
  if (!list.ok) return list;
  const [only, another] = list.items;
  if (only && !another && !message && !isOperator(admin.acting)) {
    return goTo(admin, `/admin/tenants/${only.slug}`);
  }
  return show(admin, 'tenants', { message, tenants: list.items, pager: pager(admin, list) });
}

const create: AdminHandler = async (admin) => {
  const created = await createTenant.run(admin, filled(admin.form, ['slug', 'name']));
  if (!created.ok) return showTenants(admin, created);
  return goTo(admin, `/admin/tenants/${created.slug}/invitations`, notice('tenant-created'));
};

const rename: AdminHandler = async (admin) => {
  const saved = await renameTenant.run(admin, filled(admin.form, ['name']));
  if (!saved.ok) return show(admin, 'settings', { message: saved });
  return goTo(admin, tenantPath(admin, '/settings'), notice('renamed'));
};

async function findTenant(admin: AdminVisit): Promise<Outcome<Subject>> {
  const tenant = await showTenant.run(admin);
  return tenant.ok ? { ok: true, name: tenant.name, back: tenantPath(admin, '/settings') } : tenant;
}

export const TENANT_ROUTES: ConsoleRoute[] = [
  { method: 'GET', path: '/admin', handle: showTenants },
  { method: 'POST', path: '/admin', handle: create },
  { method: 'GET', path: '/admin/tenants/:slug/settings', handle: (a) => show(a, 'settings') },
  { method: 'POST', path: '/admin/tenants/:slug/settings', handle: rename },
  ...confirmRoutes('/admin/tenants/:slug', findTenant, [
    {
      name: 'delete-tenant',
      danger: true,
      next: () => '/admin',
      act: deleteTenant.run,
    },
  ]),
];
