import type { EngineOptions, EventFilter, EventRow, EventTable } from '../engine/engine.js';
import type { Connection } from './connection.js';

export function eventTable(db: Connection, { prefix, clock }: EngineOptions): EventTable {
  const events = `${prefix}events`;
  const tenants = `${prefix}event_tenants`;
  const insert = `INSERT INTO ${events} (position, expires_at, type, account, data)
    VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING`;
  const addTenant = `INSERT INTO ${tenants} (position, tenant) VALUES (?, ?)`;

  /** CROSS JOIN fixes which index leads: an account has fewer events than a tenant. */
  function source({ tenant, account }: EventFilter): string {
    if (tenant === undefined) return events;
    const order = account === undefined ? [tenants, events] : [events, tenants];
    return `${order.join(' CROSS JOIN ')} USING (position)`;
  }

  return {
    append: ({ position, expiresAt, type, account = null, json, tenants: readers }) =>
      db.write('unsynced', () => {
        if (db.run(insert, position, expiresAt, type, account, json) === 0) return;
        for (const tenant of readers) db.run(addTenant, position, tenant);
      }),
    list(filter, { from, to, limit }) {
      const columns = (['tenant', 'account', 'type'] as const).filter(
        (name) => filter[name] !== undefined,
      );
      const sql = `SELECT position, data AS json FROM ${source(filter)}
        WHERE ${columns.map((name) => `${name} = ? AND `).join('')}
        position >= ? AND position < ? AND expires_at > ? ORDER BY position DESC LIMIT ?`;
      const values = columns.map((name) => filter[name] ?? null);
      return db.read(() => db.all<EventRow>(sql, ...values, from, to, clock(), limit));
    },
  };
}
