import type { Records, StoredRecord } from '../store.js';
import type { RecordRow, RecordTable } from './engine.js';
import { type Key, pair, secondOf, soughtKey, storedKey, textOf } from './keys.js';
import { ifGiven, toJson, toTime } from './values.js';

export function recordsIn(table: RecordTable): Records {
  return {
    async put(kind, id, payload, index) {
      const ofKind = (text: string): Key => pair(storedKey(kind), storedKey(text));
      return table.put({
        key: ofKind(id),
        json: toJson(payload),
        expiresAt: ifGiven(index.expiresAt, toTime),
        alias: ifGiven(index.alias, ofKind),
        grant: ifGiven(index.grantId, ofKind),
        account: ifGiven(index.accountId, ofKind),
      });
    },
    get: async (kind, id) => ifGiven(await table.get(sought(kind, id)), toRecord),
    getByAlias: async (kind, alias) =>
      ifGiven(await table.getByAlias(sought(kind, alias)), toRecord),
    async idsOfAccount(kind, accountId) {
      const keys = await table.keysOfAccount(sought(kind, accountId));
      return keys.map((key) => textOf(secondOf(key)));
    },
    consume: async (kind, id) => table.consume(sought(kind, id)),
    remove: async (kind, id) => table.remove(sought(kind, id)),
    removeByGrant: async (kind, grantId) => table.removeByGrant(sought(kind, grantId)),
  };
}

function sought(kind: string, text: string): Key {
  return pair(soughtKey(kind), soughtKey(text));
}

function toRecord({ json, consumedAt }: RecordRow): StoredRecord {
  const payload: StoredRecord['payload'] = JSON.parse(json);
  return typeof consumedAt === 'number' ? { payload, consumedAt } : { payload };
}
