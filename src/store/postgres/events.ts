import type { EventFilter, EventRow, EventTable } from '../engine/engine.js';
import { ifGiven } from '../engine/values.js';
import { DURABLY } from './database.js';
import { headOf, short } from './long-keys.js';
import { eachWith, page } from './pages.js';
import { liveAt, type Shared, tableIn } from './tables.js';

/** Those that are given are the parameters from `$5` on. */
const FILTERS = ['tenant', 'account', 'type'] as const;

export function eventTable({ db, place, clock }: Shared): EventTable {
  const events = tableIn(place, 'events');
  const tenants = tableIn(place, 'event_tenants');
  const append = `WITH appended AS (
      INSERT INTO ${events} (id, position, head, expires_at, type, account, data)
      VALUES ($1, $2, ${headOf('$2')}, $3, $4, $5, $6) ON CONFLICT DO NOTHING RETURNING id, head
    ), readers AS (
      INSERT INTO ${tenants} (id, head, tenant)
      SELECT id, head, tenant FROM appended, unnest($7::text[]) tenant
    ) SELECT ${DURABLY} FROM appended`;

  /** Given both, the account leads: it has fewer events than a tenant. */
  function source({ tenant, account }: EventFilter): string {
    if (tenant === undefined) return events;
    const own = 'WHERE id = leading_row.id';
    return account === undefined
      ? eachWith(tenants, `SELECT position, expires_at, type, data FROM ${events} ${own}`)
      : eachWith(events, `SELECT tenant FROM ${tenants} ${own} AND tenant = $5`);
  }

  return {
    async append({ position, expiresAt, type, account, json, tenants: readers }) {
      const row = [
        short(position),
        position,
        expiresAt,
        short(type),
        ifGiven(account, short),
        json,
      ];
      await db.query(append, [...row, readers.map(short)]);
    },
    list(filter, { from, to, limit }) {
      const columns = FILTERS.filter((name) => filter[name] !== undefined);
      const conditions = columns.map((name, index) => `${name} = $${index + 5}`);
      const where = [liveAt('$4'), ...conditions].join(' AND ');
      const sql = page({ select: 'position, data AS json', from: source(filter), where }, 'DESC');
      const values = columns.map((name) => ifGiven(filter[name], short));
      return db.query<EventRow>(sql, [from, to, limit, clock(), ...values]);
    },
  };
}
