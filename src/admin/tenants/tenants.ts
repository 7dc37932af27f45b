import { z } from 'zod';
import { recordEvent } from '../../events/record-event.js';
import { refuse } from '../../outcomes/outcome.js';
import { isGroupOf } from '../../policy/groups.js';
import { administers } from '../../policy/rights.js';
import { type ClientSettings, firstStoredClient, groupsNamedBy } from '../../tenants/clients.js';
import { tenantDocuments, updateTenant } from '../../tenants/tenant.js';
import type { Acting } from '../operation/authority.js';
import { isOperator, openTenant } from '../operation/authority.js';
import { name, nameInput, slug } from '../operation/fields.js';
import { operation } from '../operation/operation.js';
import { onePage, pageOf, pageQuery } from '../operation/paging.js';
import { addTenant, clearSlug } from './lifecycle.js';
import type { TenantView } from './tenant-view.js';
import { tenantView, viewTenant } from './tenant-view.js';

function ownSlugs({ authority }: Acting): string[] {
  if (authority.kind === 'token') return [authority.tenant];
  if (authority.kind !== 'person') return [];
  const { account } = authority;
  return account.memberships
    .map(({ tenant }) => tenant)
    .filter((slug) => administers(account, slug));
}

/** Every tenant for the operator. Anyone else gets their own, which fit on one page. */
export const listTenants = operation({
  name: 'listTenants',
  summary: 'List the tenants that the caller may manage',
  right: 'anyone',
  on: 'server',
  input: pageQuery,
  answer: pageOf(tenantView),
  route: 'GET /tenants',
  command: { usage: 'tenant list', columns: ['slug', 'name', 'policy'] },
  async perform(work, query) {
    const { core } = work;
    if (isOperator(work)) {
      const documents = tenantDocuments(core);
      return onePage(
        (range) => documents.list(range),
        query,
        ({ data }) => viewTenant(core, data),
      );
    }
    const items: TenantView[] = [];
    for (const slug of ownSlugs(work).sort()) {
      const opened = await openTenant(work, slug);
      if (opened.ok) items.push(viewTenant(core, opened.tenant));
      else if (opened.reason !== 'no-such-tenant') return opened;
    }
    return { ok: true, items, next: null };
  },
});

export const createTenant = operation({
  name: 'createTenant',
  summary: 'Create a tenant',
  right: 'operator',
  on: 'server',
  input: z.strictObject({ slug, name }),
  answer: tenantView,
  route: 'POST /tenants',
  creates: true,
  command: { usage: 'tenant create <slug> [name]', defaults: ({ slug }) => ({ name: slug }) },
  async perform({ core }, input) {
    const added = await addTenant(core, input);
    return added.ok ? { ok: true, ...viewTenant(core, added.tenant) } : added;
  },
});

export const showTenant = operation({
  name: 'showTenant',
  summary: 'Show a tenant and its policy',
  right: 'admin',
  on: 'tenant',
  answer: tenantView,
  route: 'GET /tenants/:slug',
  command: { usage: 'tenant show <slug>' },
  perform: async ({ core, tenant }) => ({ ok: true, ...viewTenant(core, tenant) }),
});

export const renameTenant = operation({
  name: 'renameTenant',
  summary: 'Rename a tenant',
  right: 'admin',
  on: 'tenant',
  input: nameInput,
  answer: tenantView,
  route: 'PATCH /tenants/:slug',
  command: { usage: 'tenant rename <slug> <name>' },
  async perform({ core, tenant }, { name }) {
    const saved = await updateTenant(core, tenant, (current) => ({
      ok: true,
      tenant: { ...current, name },
    }));
    if (!saved.ok) return saved;
    await recordEvent(core, 'tenant-renamed', { tenant: tenant.slug }, { name });
    return { ok: true, ...viewTenant(core, saved.tenant) };
  },
});

/** The first write ends all that the tenant gave. */
export const deleteTenant = operation({
  name: 'deleteTenant',
  summary: 'Delete a tenant with its clients. Accounts stay',
  right: 'operator',
  on: 'tenant',
  recent: true,
  route: 'DELETE /tenants/:slug',
  command: { usage: 'tenant delete <slug>', irreversible: true, says: () => 'Deleted.' },
  async perform({ core, tenant: { slug, name } }) {
    // That client would admit the members of the next tenant with this slug.
    const configured = core.apps.configured.find(({ tenant }) => tenant === slug);
    if (configured) return refuse('tenant-in-settings', { client: configured.client_id });
    // So would a shared one that names its groups. The tenant's own clients go with it.
    const namesIt = (client: ClientSettings): boolean =>
      client.tenant !== slug && groupsNamedBy(client).some((group) => isGroupOf(slug, group));
    const shared = core.apps.configured.find(namesIt) ?? (await firstStoredClient(core, namesIt));
    if (shared) return refuse('tenant-in-client-rules', { client: shared.client_id });
    if (!(await tenantDocuments(core).remove(slug))) return refuse('no-such-tenant');
    await recordEvent(core, 'tenant-deleted', { tenant: slug }, { name });
    await clearSlug(core, slug);
    return { ok: true };
  },
});
