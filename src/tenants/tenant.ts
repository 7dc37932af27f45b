import type { Core } from '../core/core.js';
import type { Outcome } from '../outcomes/outcome.js';
import { refuse } from '../outcomes/outcome.js';
import type { TenantPolicy } from '../policy/tenant-policy.js';
import type { Documents } from '../store/store.js';

export const SLUG = /^[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?$/;

/** Members hold its ID, so a later group of the same name starts empty. */
export interface Group {
  id: string;
  name: string;
}

/** Stored under its slug. */
export interface Tenant {
  slug: string;
  name: string;
  policy: TenantPolicy;
  groups?: Group[];
  createdAt: number;
}

export function tenantDocuments({ store }: Pick<Core, 'store'>): Documents<Tenant> {
  return store.documents<Tenant>('tenants');
}

export async function findTenant(
  core: Pick<Core, 'store'>,
  slug: string,
): Promise<Tenant | undefined> {
  return (await tenantDocuments(core).get(slug))?.data;
}

/** Compare-and-swap, on the tenant that was opened and not on a later one with its slug. */
export async function updateTenant<Changed extends { tenant: Tenant }>(
  core: Pick<Core, 'store'>,
  { slug, createdAt }: Tenant,
  change: (current: Tenant) => Outcome<Changed> | Promise<Outcome<Changed>>,
): Promise<Outcome<Changed>> {
  const documents = tenantDocuments(core);
  for (;;) {
    const stored = await documents.get(slug);
    if (stored?.data.createdAt !== createdAt) return refuse('no-such-tenant');
    const changed = await change(stored.data);
    if (!changed.ok) return changed;
    if ((await documents.write(slug, stored.version, changed.tenant)) === 'written') return changed;
  }
}
