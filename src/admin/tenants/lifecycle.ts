import { LINK_GROUPS, linkDocuments } from '../../accounts/links.js';
import { withoutTenant } from '../../accounts/memberships/departures.js';
import { invitationDocuments } from '../../accounts/memberships/invitations.js';
import type { Lookup } from '../../accounts/repository.js';
import { accountDocuments, fromStored, GROUPS, updateAccount } from '../../accounts/repository.js';
import type { Core } from '../../core/core.js';
import { recordEvent } from '../../events/record-event.js';
import type { Outcome } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';
import { inBatches } from '../../store/batches.js';
import type { Documents, Versioned } from '../../store/store.js';
import { apiTokenDocuments } from '../../tenants/api-tokens.js';
import { clientDocuments, removeClient } from '../../tenants/clients.js';
import type { Tenant } from '../../tenants/tenant.js';
import { findTenant, tenantDocuments } from '../../tenants/tenant.js';

/** Removes whatever names a tenant that does not exist. It stops if the slug is taken again. */
export async function clearSlug(core: Lookup, slug: string): Promise<void> {
  async function clear<T>(
    documents: Documents<T>,
    group: string,
    remove: (stored: Versioned<T>) => Promise<unknown> = ({ id }) => documents.remove(id),
  ): Promise<void> {
    for await (const batch of inBatches((range) => documents.list({ group, ...range }))) {
      if (batch.length === 0 || (await findTenant(core, slug))) return;
      await Promise.all(batch.map(remove));
    }
  }
  await clear(apiTokenDocuments(core), slug);
  await clear(invitationDocuments(core), slug);
  await clear(linkDocuments(core), LINK_GROUPS.of(slug));
  await clear(clientDocuments(core), slug, ({ id }) => removeClient(core, id));
  for (const group of [GROUPS.members(slug), GROUPS.barred(slug)]) {
    await clear(accountDocuments(core), group, (stored) =>
      updateAccount(core, fromStored(stored), (current) => withoutTenant(current, slug)),
    );
  }
}

export async function addTenant(
  core: Core,
  { slug, name }: Pick<Tenant, 'slug' | 'name'>,
): Promise<Outcome<{ tenant: Tenant }>> {
  // A deletion may have been cut short, or have missed someone who joined at that moment.
  await clearSlug(core, slug);
  const tenant: Tenant = { slug, name, policy: { level: 'single' }, createdAt: core.clock() };
  if ((await tenantDocuments(core).write(slug, 0, tenant)) !== 'written') {
    return refuse('slug-taken');
  }
  await recordEvent(core, 'tenant-created', { tenant: slug }, { name });
  return { ok: true, tenant };
}
