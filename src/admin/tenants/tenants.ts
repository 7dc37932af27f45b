import { administers } from '../../accounts/memberships/last-admin.js';
import type { Core } from '../../core/core.js';
import { recordEvent } from '../../events/record-event.js';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import { type Tenant, tenantDocuments, updateTenant } from '../../tenants/tenant.js';
import { dateOf, type TenantView } from '../operation/answers.js';
import { type Acting, isOperator, openTenant, operatorRefusal } from '../operation/authority.js';
import type { PageQuery } from '../operation/inputs.js';
import { type Listed, onePage } from '../operation/paging.js';
import { addTenant, clearSlug } from './lifecycle.js';

export function viewTenant(
  core: Pick<Core, 'clock'>,
  { slug, name, policy, createdAt }: Tenant,
): TenantView {
  const { grace, ...rules } = policy;
  const graceUntil = grace && grace.until > core.clock() ? dateOf(grace.until) : undefined;
  return { slug, name, policy: { ...rules, graceUntil }, createdAt: dateOf(createdAt) };
}

function ownSlugs({ authority }: Acting): string[] {
  if (authority.kind === 'token') return [authority.tenant];
  if (authority.kind !== 'person') return [];
  const { account } = authority;
  return account.memberships
    .map(({ tenant }) => tenant)
    .filter((slug) => administers(account, slug));
}

/** Every tenant for the operator. Anyone else gets their own, which fit on one page. */
export async function listTenants(
  acting: Acting,
  query: PageQuery,
): Promise<Outcome<Listed<TenantView>>> {
  const { core } = acting;
  if (isOperator(acting)) {
    const documents = tenantDocuments(core);
    return onePage(
      (range) => documents.list(range),
      query,
      ({ data }) => viewTenant(core, data),
    );
  }
  const items: TenantView[] = [];
  for (const slug of ownSlugs(acting).sort()) {
    const opened = await openTenant(acting, slug);
    if (opened.ok) items.push(viewTenant(core, opened.tenant));
    else if (opened.reason !== 'no-such-tenant') return opened;
  }
  return { ok: true, items, next: null };
}

export async function showTenant(acting: Acting, slug: string): Promise<Outcome<TenantView>> {
  const opened = await openTenant(acting, slug);
  return opened.ok ? { ok: true, ...viewTenant(acting.core, opened.tenant) } : opened;
}

export async function createTenant(
  acting: Acting,
  { slug, name }: { slug: string; name: string },
): Promise<Outcome<TenantView>> {
  const { core } = acting;
  const refusal = operatorRefusal(acting);
  if (refusal) return refusal;
  const added = await addTenant(core, { slug, name });
  return added.ok ? { ok: true, ...viewTenant(core, added.tenant) } : added;
}

export async function renameTenant(
  acting: Acting,
  slug: string,
  name: string,
): Promise<Outcome<TenantView>> {
  const { core } = acting;
  const opened = await openTenant(acting, slug);
  if (!opened.ok) return opened;
  const saved = await updateTenant(core, opened.tenant, (current) => ({
    ok: true,
    tenant: { ...current, name },
  }));
  if (!saved.ok) return saved;
  await recordEvent(core, 'tenant-renamed', { tenant: slug }, { name });
  return { ok: true, ...viewTenant(core, saved.tenant) };
}

/** The first write ends all that the tenant gave. Its members keep their accounts. */
export async function deleteTenant(acting: Acting, slug: string): Promise<Outcome<object>> {
  const { core } = acting;
  const opened = operatorRefusal(acting, 'recent') ?? (await openTenant(acting, slug));
  if (!opened.ok) return opened;
  // That client would admit the members of the next tenant with this slug.
  const configured = core.apps.configured.find(({ tenant }) => tenant === slug);
  if (configured) return refuse('tenant-in-settings', { client: configured.client_id });
  if (!(await tenantDocuments(core).remove(slug))) return refuse('no-such-tenant');
  await recordEvent(core, 'tenant-deleted', { tenant: slug }, { name: opened.tenant.name });
  await clearSlug(core, slug);
  return { ok: true };
}
