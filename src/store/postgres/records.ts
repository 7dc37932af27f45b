import type { NewRecord, RecordRow, RecordTable } from '../engine/engine.js';
import type { Key } from '../engine/keys.js';
import { Turns } from '../engine/turns.js';
import { ifGiven } from '../engine/values.js';
import { DURABLY } from './database.js';
import { short } from './long-keys.js';
import { lookup } from './lookup.js';
import { liveAt, type Shared, tableIn } from './tables.js';

function statements(records: string) {
  const columns = 'data AS json, consumed_at::text AS consumed';
  return {
    put: `INSERT INTO ${records} (key, long_key, data, expires_at, alias, grant_id, account)
      VALUES ($1, nullif($2, $1), $3, $4, $5, $6, $7) ON CONFLICT (key)
      DO UPDATE SET data = $3, expires_at = $4, alias = $5, grant_id = $6, account = $7
      RETURNING ${DURABLY}`,
    get: `SELECT key AS sought, ${columns} FROM ${records} WHERE key = ANY ($1) AND ${liveAt('$2')}`,
    getByAlias: `SELECT DISTINCT ON (alias) alias AS sought, ${columns} FROM ${records}
      WHERE alias = ANY ($1) AND ${liveAt('$2')} ORDER BY alias, expires_at DESC NULLS FIRST`,
    keysOfAccount: `SELECT coalesce(long_key, key) AS key FROM ${records}
      WHERE account = $1 AND ${liveAt('$2')}`,
    consume: `UPDATE ${records} SET consumed_at = $2
      WHERE key = $1 AND consumed_at IS NULL AND ${liveAt('$2')} RETURNING ${DURABLY}`,
    remove: `DELETE FROM ${records} WHERE key = $1 RETURNING ${DURABLY}`,
    removeByGrant: `DELETE FROM ${records} WHERE grant_id = $1 RETURNING ${DURABLY}`,
  };
}

export function recordTable({ db, place, clock }: Shared): RecordTable {
  const sql = statements(tableIn(place, 'records'));
  const turns = new Turns();
  const ofGrant = (grant: Key): string => `\0${grant}`;

  async function put({ key, json, expiresAt, alias, grant, account }: NewRecord): Promise<void> {
    const sought = [alias, grant, account].map((text) => ifGiven(text, short));
    await db.query(sql.put, [short(key), key, json, expiresAt, ...sought]);
  }

  const finding = (statement: string) =>
    lookup<RecordRow>(async (keys) => {
      type Row = { sought: string; json: string; consumed: string | null };
      const rows = await db.query<Row>(statement, [keys, clock()]);
      return rows.map((row) => ({
        ...row,
        consumedAt: ifGiven(row.consumed ?? undefined, Number),
      }));
    });

  return {
    put(record) {
      const { key, grant } = record;
      return turns.take(grant ? [key, ofGrant(grant)] : [key], () => put(record));
    },
    get: finding(sql.get),
    getByAlias: finding(sql.getByAlias),
    async keysOfAccount(account) {
      const rows = await db.query<{ key: Key }>(sql.keysOfAccount, [short(account), clock()]);
      return rows.map(({ key }) => key);
    },
    consume: (key) => turns.take([key], () => db.finds(sql.consume, [short(key), clock()])),
    async remove(key) {
      await turns.take([key], () => db.query(sql.remove, [short(key)]));
    },
    async removeByGrant(grant) {
      await turns.take([ofGrant(grant)], () => db.query(sql.removeByGrant, [short(grant)]));
    },
  };
}
