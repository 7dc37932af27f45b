import type { EventView } from '../../../../admin/events/event-view.js';
import type { EventFilter } from '../../../../admin/events/events.js';
import {
  eventFilter,
  exportEvents,
  exportTenantEvents,
  listEvents,
  listTenantEvents,
} from '../../../../admin/events/events.js';
import { parseInput } from '../../../../admin/operation/parse-input.js';
import { type AccessRefusal, EVENT_TYPES } from '../../../../events/event-types.js';
import { type Outcome, refuse } from '../../../../outcomes/outcome.js';
import { DAY } from '../../../../runtime/clock.js';
import { browserName } from '../../../page/browser-name.js';
import { eventText } from '../../../page/event-text.js';
import { sendCsv } from '../../send-csv.js';
import {
  type AdminHandler,
  type AdminVisit,
  type ConsoleRoute,
  filled,
  withQuery,
} from '../frame/console.js';
import { pageAsked, pager, queryOf, show } from '../frame/pages.js';

/** The last date that a filter can spell. */
const END_OF_TIME = Date.parse('9999-12-31T23:59:59Z');

const FILTERS = ['type', 'login', 'since', 'until'];

/** What an event's line of text leaves out. They are shown as they are stored. */
const DETAILS = ['client', 'reason', 'proofs', 'fields'];

/** People mean the last day to be included. */
function filterOf(admin: AdminVisit): Outcome<{ input: EventFilter }> {
  const parsed = parseInput(eventFilter, filled(queryOf(admin), FILTERS));
  if (!parsed.ok) return refuse('invalid-form');
  const { until: lastDay, ...rest } = parsed.input;
  const until = lastDay && new Date(Math.min(Date.parse(lastDay) + DAY, END_OF_TIME)).toISOString();
  return { ok: true, input: { ...rest, until } };
}

/** Refusals that an admin's own settings cause, and that have a line of their own. */
const EXPLAINED: readonly AccessRefusal[] = ['not-in-group', 'device-flow-forbidden'];

function rowOf({ language }: AdminVisit, event: EventView): object {
  const { level, role, address } = event.details;
  const worded = [level && language.t(`level.${level}`), role && language.t(`role.${role}`)];
  if (event.type === 'member-joined' && address)
    worded.push(language.t('admin.invited-as', { address }));
  const reason = EXPLAINED.find((known) => known === event.details.reason);
  const type = reason ? `access-refused.${reason}` : event.type;
  const browser = event.userAgent && browserName(language, event.userAgent);
  return {
    ...event,
    text: eventText(language, { ...event, type, at: Date.parse(event.at) }),
    more: [...worded, ...DETAILS.map((name) => event.details[name])].filter(Boolean).join(' · '),
    browser,
  };
}

const showEvents: AdminHandler = async (admin) => {
  const filter = filterOf(admin);
  if (!filter.ok) return filter;
  const query = { ...filter.input, ...pageAsked(admin) };
  const list = await (admin.slug ? listTenantEvents : listEvents).run(admin, query);
  if (!list.ok) return list;
  const filters = filled(queryOf(admin), FILTERS);
  return show(admin, 'events', {
    filters,
    types: EVENT_TYPES.toSorted(),
    events: list.items.map((event) => rowOf(admin, event)),
    retentionDays: admin.core.settings.events.retentionDays,
    exportPath: withQuery(`${admin.ctx.path.replace(/\/$/, '')}/csv`, filters),
    pager: pager(admin, list, filters),
  });
};

const download: AdminHandler = async (admin) => {
  const filter = filterOf(admin);
  if (!filter.ok) return filter;
  const exported = await (admin.slug ? exportTenantEvents : exportEvents).run(admin, filter.input);
  if (!exported.ok) return exported;
  sendCsv(admin.ctx, exported);
  return undefined;
};

export const EVENT_ROUTES: ConsoleRoute[] = ['/admin', '/admin/tenants/:slug'].flatMap((prefix) => [
  { method: 'GET', path: `${prefix}/events`, handle: showEvents },
  { method: 'GET', path: `${prefix}/events/csv`, handle: download },
]);
