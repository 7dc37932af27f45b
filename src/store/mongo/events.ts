import type { mongo } from 'mongoose';
import type { EventTable } from '../engine/engine.js';
import type { Key } from '../engine/keys.js';
import { batchedWrite } from './bulk-writes.js';
import { type Expiring, liveAt, REPLICATED, type Shared } from './commands.js';
import { answerOf, isDuplicate } from './faults.js';
import { eventFields, eventJson } from './schemas/rows.js';

interface Row extends Expiring {
  type: Key;
  account?: Key;
  tenants?: Key[];
}

export function eventTable(events: mongo.Collection<Row>, shared: Shared): EventTable {
  const { clock } = shared;
  const write = batchedWrite(shared, events, REPLICATED);

  return {
    async append(event) {
      const { position, type, expiresAt } = event;
      const document = {
        _id: position,
        type,
        ...eventFields(event),
        expiresAt: new Date(expiresAt),
      };
      try {
        await write({ insertOne: { document } });
      } catch (error) {
        if (!isDuplicate(error)) throw error;
      }
    },
    async list({ tenant, account, type }, { from, to, limit }) {
      const filter = {
        _id: { $gte: from, $lt: to },
        ...(account !== undefined && { account }),
        ...(tenant !== undefined && { tenants: tenant }),
        ...(type !== undefined && { type }),
        ...liveAt(clock()),
      };
      // An account has fewer events than a tenant.
      const hint = ['account', 'tenants'].find((field) => field in filter) ?? '_id_';
      const rows = await answerOf(
        events.find(filter, { sort: { _id: -1 }, limit, hint }).toArray(),
      );
      return rows.map((row) => ({ position: row._id, json: eventJson(row) }));
    },
  };
}
