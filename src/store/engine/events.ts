import type { Events, StoredEvent } from '../store.js';
import type { EventTable } from './engine.js';
import { HIGHEST, type Key, pair, precedes, soughtKey, storedKey } from './keys.js';
import { positionOf, readPage } from './paging.js';
import { ifGiven, toJson, toTime } from './values.js';

export function eventsIn(table: EventTable): Events {
  return {
    async append(event, expiresAt) {
      return table.append({
        position: pair(timeKey(event.at), storedKey(event.id)),
        json: toJson(event),
        type: storedKey(event.type),
        account: ifGiven(event.accountId, storedKey),
        tenants: [...new Set(event.tenants.map(storedKey))],
        expiresAt: toTime(expiresAt),
      });
    },
    async list(query) {
      const filter = {
        tenant: ifGiven(query.tenant, soughtKey),
        account: ifGiven(query.accountId, soughtKey),
        type: ifGiven(query.type, soughtKey),
      };
      const from = timeKey(query.since ?? 0);
      const until = ifGiven(query.until, timeKey) ?? HIGHEST;
      const resume = ifGiven(query.after, positionOf);
      const to = resume && precedes(resume, until) ? resume : until;
      return readPage(
        query.limit,
        (limit) => table.list(filter, { from, to, limit }),
        ({ json }): StoredEvent => JSON.parse(json),
      );
    },
  };
}

/** A position starts with the time, so a period and a cursor are one range of one index. */
function timeKey(time: number): Key {
  return storedKey(String(toTime(time)).padStart(16, '0'));
}
