import { z } from 'zod';
import { EVENT_TYPES } from '../../events/event-types.js';
import type { Outcome } from '../../outcomes/outcome.js';
import type { Read } from '../../store/batches.js';
import { inBatches } from '../../store/batches.js';
import type { StoredEvent } from '../../store/store.js';
import type { Tenant } from '../../tenants/tenant.js';
import type { CommandForm } from '../operation/command-form.js';
import type { CsvFile } from '../operation/csv.js';
import { moment } from '../operation/fields.js';
import type { Work } from '../operation/operation.js';
import { operation } from '../operation/operation.js';
import type { Listed, PageQuery } from '../operation/paging.js';
import { onePage, pageOf, pageQuery } from '../operation/paging.js';
import { readByLogin } from './by-login.js';
import type { EventView } from './event-view.js';
import { eventView, viewEvent } from './event-view.js';
import { eventsCsv } from './events-csv.js';

export const eventFilter = z.strictObject({
  type: z.enum(EVENT_TYPES).optional().describe('One kind of event'),
  accountId: z.string().optional().describe('One account, by its ID'),
  login: z.string().optional().describe('One account, by its login'),
  since: moment.optional().describe('From this date or time'),
  until: moment.optional().describe('Before this date or time'),
});

const eventQuery = eventFilter.extend(pageQuery.shape);

export type EventFilter = z.output<typeof eventFilter>;

/** Without a tenant it is the whole log. */
type OnLog = Work & { tenant?: Tenant };

async function readerOf({ core, tenant }: OnLog, filter: EventFilter): Promise<Read<EventView>> {
  const query = {
    tenant: tenant?.slug,
    type: filter.type,
    accountId: filter.accountId,
    // What is older than the tenant belongs to an earlier one with its slug.
    since: Math.max(filter.since ? Date.parse(filter.since) : 0, tenant?.createdAt ?? 0),
    until: filter.until ? Date.parse(filter.until) : undefined,
  };
  const read: Read<StoredEvent> =
    filter.login === undefined
      ? (range) => core.store.events.list({ ...query, ...range })
      : await readByLogin(core, filter.login, query);
  return async (range) => {
    const { items, next } = await read(range);
    return { items: items.map((event) => viewEvent(event, tenant?.slug)), next };
  };
}

async function list(
  work: OnLog,
  query: EventFilter & PageQuery,
): Promise<Outcome<Listed<EventView>>> {
  return onePage(await readerOf(work, query), query, (event) => event);
}

/** The store is read only as fast as the text is taken. */
async function asCsv(work: OnLog, filter: EventFilter): Promise<Outcome<CsvFile>> {
  return { ok: true, ...eventsCsv(inBatches(await readerOf(work, filter))) };
}

const COMMAND: CommandForm<unknown, object> = {
  usage: 'tenant events [slug]',
  columns: ['at', 'type', 'login', 'actor', 'address', 'details'],
};

export const listTenantEvents = operation({
  name: 'listTenantEvents',
  summary: "List a tenant's events, newest first",
  right: 'admin',
  on: 'tenant',
  input: eventQuery,
  answer: pageOf(eventView),
  route: 'GET /tenants/:slug/events',
  command: COMMAND,
  perform: list,
});

export const exportTenantEvents = operation({
  name: 'exportTenantEvents',
  summary: "Export all of a tenant's events that match, as CSV",
  right: 'admin',
  on: 'tenant',
  input: eventFilter,
  answer: 'csv',
  route: 'GET /tenants/:slug/events.csv',
  command: { ...COMMAND, chosenBy: 'csv' },
  perform: asCsv,
});

export const listEvents = operation({
  name: 'listEvents',
  summary: 'List all events, newest first',
  right: 'operator',
  on: 'server',
  input: eventQuery,
  answer: pageOf(eventView),
  route: 'GET /events',
  command: COMMAND,
  perform: list,
});

export const exportEvents = operation({
  name: 'exportEvents',
  summary: 'Export all events that match, as CSV',
  right: 'operator',
  on: 'server',
  input: eventFilter,
  answer: 'csv',
  route: 'GET /events.csv',
  command: { ...COMMAND, chosenBy: 'csv' },
  perform: asCsv,
});
