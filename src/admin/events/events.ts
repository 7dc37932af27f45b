import { findClaimant } from '../../accounts/repository.js';
import type { Outcome } from '../../outcomes/outcome.js';
import type { Read } from '../../store/batches.js';
import { inBatches } from '../../store/batches.js';
import type { StoredEvent } from '../../store/store.js';
import { dateOf, type EventView } from '../operation/answers.js';
import { type Acting, openTenant, operatorRefusal } from '../operation/authority.js';
import type { EventFilter, PageQuery } from '../operation/inputs.js';
import { type Listed, onePage } from '../operation/paging.js';
import { csvOf } from './events-csv.js';

/** A tenant learns nothing of a member's other tenants, nor which of their apps the member uses. */
function viewEvent(event: StoredEvent, slug: string | undefined): EventView {
  const view = { ...event, at: dateOf(event.at) };
  if (slug === undefined) return view;
  return { ...view, tenants: [slug], details: event.type === 'app-revoked' ? {} : event.details };
}

/** Without a slug it is the whole log, which is the operator's. */
async function openLog(
  acting: Acting,
  slug: string | undefined,
  filter: EventFilter,
): Promise<Outcome<{ read: Read<EventView> }>> {
  const { core } = acting;
  const opened = slug === undefined ? operatorRefusal(acting) : await openTenant(acting, slug);
  if (opened?.ok === false) return opened;
  const named = filter.login === undefined ? undefined : await findClaimant(core, filter.login);
  const query = {
    tenant: slug,
    type: filter.type,
    // No account has the empty ID, so an unknown login reads just as a stranger's does.
    accountId: named ? (named.account?.id ?? '') : filter.accountId,
    // What is older than the tenant belongs to an earlier one with its slug.
    since: Math.max(filter.since ? Date.parse(filter.since) : 0, opened?.tenant.createdAt ?? 0),
    until: filter.until ? Date.parse(filter.until) : undefined,
  };
  const read: Read<EventView> = async (range) => {
    const { items, next } = await core.store.events.list({ ...query, ...range });
    return { items: items.map((event) => viewEvent(event, slug)), next };
  };
  return { ok: true, read };
}

export async function listEvents(
  acting: Acting,
  slug: string | undefined,
  query: EventFilter & PageQuery,
): Promise<Outcome<Listed<EventView>>> {
  const log = await openLog(acting, slug, query);
  return log.ok ? onePage(log.read, query, (event) => event) : log;
}

/** The store is read only as fast as the text is taken. */
export async function exportEvents(
  acting: Acting,
  slug: string | undefined,
  filter: EventFilter,
): Promise<Outcome<{ csv: AsyncIterable<string> }>> {
  const log = await openLog(acting, slug, filter);
  return log.ok ? { ok: true, csv: csvOf(inBatches(log.read)) } : log;
}
