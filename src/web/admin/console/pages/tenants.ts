import { isOperator } from '../../../../admin/operation/authority.js';
import { nameInput, parseInput, tenantInput } from '../../../../admin/operation/inputs.js';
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
  const list = await listTenants(admin.acting, pageAsked(admin));
  if (!list.ok) return list;
  const [only, another] = list.items;
  if (only && !another && !message && !isOperator(admin.acting)) {
    return goTo(admin, `/admin/tenants/${only.slug}`);
  }
  return show(admin, 'tenants', { message, tenants: list.items, pager: pager(admin, list) });
}

const create: AdminHandler = async (admin) => {
  const parsed = parseInput(tenantInput, filled(admin.form, ['slug', 'name']));
  const created = parsed.ok ? await createTenant(admin.acting, parsed.input) : parsed;
  if (!created.ok) return showTenants(admin, created);
  return goTo(admin, `/admin/tenants/${created.slug}/invitations`, notice('tenant-created'));
};

const rename: AdminHandler = async (admin) => {
  const parsed = parseInput(nameInput, filled(admin.form, ['name']));
  const saved = parsed.ok
    ? await renameTenant(admin.acting, admin.slug, parsed.input.name)
    : parsed;
  if (!saved.ok) return show(admin, 'settings', { message: saved });
  return goTo(admin, tenantPath(admin, '/settings'), notice('renamed'));
};

async function findTenant(admin: AdminVisit): Promise<Outcome<Subject>> {
  const tenant = await showTenant(admin.acting, admin.slug);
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
      act: ({ acting, slug }) => deleteTenant(acting, slug),
    },
  ]),
];
