import { hash } from 'node:crypto';
import type { DocumentRow, DocumentTable, EngineOptions, NewDocument } from '../engine/engine.js';
import type { Key } from '../engine/keys.js';
import type { Collection, WriteOutcome } from '../store.js';
import type { Connection } from './connection.js';
import { LIVE } from './schema.js';

interface Current {
  number: number;
  version: number;
  digest: string;
}

function statements(prefix: string) {
  const documents = `${prefix}documents`;
  const keys = `${prefix}document_keys`;
  const groups = `${prefix}document_groups`;
  const select = 'SELECT id, revision AS version, data AS json, d.position';
  const byKey = `FROM ${keys} k JOIN ${documents} d ON number = document
    WHERE k.collection = ? AND key = ? AND ${LIVE}`;
  const byId = `WHERE collection = ? AND id = ? AND ${LIVE}`;
  return {
    get: `${select} FROM ${documents} d ${byId}`,
    getByKey: `${select} ${byKey}`,
    list: `${select} FROM ${groups} g JOIN ${documents} d ON number = document
      WHERE g.collection = ? AND name = ? AND g.position >= ? AND g.position < ? AND ${LIVE}
      ORDER BY g.position LIMIT ?`,
    current: `SELECT number, revision AS version, index_digest AS digest FROM ${documents} ${byId}`,
    holder: `SELECT id ${byKey}`,
    update: `UPDATE ${documents} SET revision = ?, data = ?, expires_at = ? WHERE number = ?`,
    clear: `DELETE FROM ${documents} WHERE collection = ? AND id = ?`,
    insert: `INSERT INTO ${documents}
      (collection, id, revision, data, expires_at, position, index_digest)
      VALUES (?, ?, ?, ?, ?, ?, ?)`,
    evict: `DELETE FROM ${documents}
      WHERE number = (SELECT document FROM ${keys} WHERE collection = ? AND key = ?)`,
    addKey: `INSERT INTO ${keys} VALUES (?, ?, last_insert_rowid())`,
    addGroup: `INSERT INTO ${groups} VALUES (?, ?, ?, last_insert_rowid())`,
    remove: `DELETE FROM ${documents} ${byId} AND revision = coalesce(?, revision)`,
  };
}

export function documentTable(
  db: Connection,
  collection: Collection,
  { prefix, clock }: EngineOptions,
): DocumentTable {
  const sql = statements(prefix);

  function write(document: NewDocument): WriteOutcome {
    const { id, version, json, position, keys, groups, expiresAt = null } = document;
    const now = clock();
    const current = db.get<Current>(sql.current, collection, id, now);
    if ((current?.version ?? 0) !== version - 1) return 'stale';

    // A sign-in changes an account but not its keys and groups, whose rows can then stay.
    const digest = hash('sha256', JSON.stringify([position, keys, groups]), 'base64url');
    if (current?.digest === digest) {
      db.run(sql.update, version, json, expiresAt, current.number);
      return 'written';
    }

    const holders = keys.map((key) => db.get<{ id: Key }>(sql.holder, collection, key, now));
    if (holders.some((holder) => holder && holder.id !== id)) return 'key-taken';
    db.run(sql.clear, collection, id);
    // Whatever still holds one of the keys has expired.
    for (const key of keys) db.run(sql.evict, collection, key);
    db.run(sql.insert, collection, id, version, json, expiresAt, position, digest);
    for (const key of keys) db.run(sql.addKey, collection, key);
    for (const group of groups) db.run(sql.addGroup, collection, group, position);
    return 'written';
  }

  return {
    get: (id) => db.read(() => db.get<DocumentRow>(sql.get, collection, id, clock())),
    getByKey: (key) => db.read(() => db.get<DocumentRow>(sql.getByKey, collection, key, clock())),
    write: (document) => db.write('synced', () => write(document)),
    remove: (id, version) =>
      db.write('synced', () => db.run(sql.remove, collection, id, clock(), version ?? null) > 0),
    list: (group, { from, to, limit }) =>
      db.read(() => db.all<DocumentRow>(sql.list, collection, group, from, to, clock(), limit)),
  };
}
