import type { EngineOptions, RecordRow, RecordTable } from '../engine/engine.js';
import type { Key } from '../engine/keys.js';
import type { Connection } from './connection.js';
import { LIVE } from './schema.js';

export function recordTable(db: Connection, { prefix, clock }: EngineOptions): RecordTable {
  const records = `${prefix}records`;
  const select = `SELECT data AS json, consumed_at AS consumedAt FROM ${records}`;
  const sql = {
    put: `INSERT INTO ${records} (id, data, expires_at, alias, grant_id, account)
      VALUES (?1, ?2, ?3, ?4, ?5, ?6) ON CONFLICT (id)
      DO UPDATE SET data = ?2, expires_at = ?3, alias = ?4, grant_id = ?5, account = ?6`,
    get: `${select} WHERE id = ? AND ${LIVE}`,
    getByAlias: `${select} WHERE alias = ? AND ${LIVE} ORDER BY expires_at DESC NULLS FIRST LIMIT 1`,
    keysOfAccount: `SELECT id AS key FROM ${records} WHERE account = ? AND ${LIVE}`,
    consume: `UPDATE ${records} SET consumed_at = ?
      WHERE id = ? AND consumed_at IS NULL AND ${LIVE}`,
    remove: `DELETE FROM ${records} WHERE id = ?`,
    removeByGrant: `DELETE FROM ${records} WHERE grant_id = ?`,
  };

  return {
    put: ({ key, json, expiresAt = null, alias = null, grant = null, account = null }) =>
      db.write('unsynced', () => void db.run(sql.put, key, json, expiresAt, alias, grant, account)),
    get: (key) => db.read(() => db.get<RecordRow>(sql.get, key, clock())),
    getByAlias: (alias) => db.read(() => db.get<RecordRow>(sql.getByAlias, alias, clock())),
    keysOfAccount: (account) =>
      db.read(() =>
        db.all<{ key: Key }>(sql.keysOfAccount, account, clock()).map(({ key }) => key),
      ),
    consume: (key) => db.write('synced', () => db.run(sql.consume, clock(), key, clock()) === 1),
    remove: (key) => db.write('synced', () => void db.run(sql.remove, key)),
    removeByGrant: (grant) => db.write('synced', () => void db.run(sql.removeByGrant, grant)),
  };
}
