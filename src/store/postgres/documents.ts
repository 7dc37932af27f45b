import type { DocumentRow, DocumentTable, NewDocument } from '../engine/engine.js';
import { type Key, secondOf } from '../engine/keys.js';
import { Turns } from '../engine/turns.js';
import type { Collection, WriteOutcome } from '../store.js';
import { documentStatements } from './document-statements.js';
import { stateOf, UNIQUE_VIOLATION } from './faults.js';
import { short } from './long-keys.js';
import { lookup } from './lookup.js';
import type { Shared } from './tables.js';

interface Row {
  version: string;
  json: string;
  position: Key;
}

/** The column `id` may hold a digest, but a position ends with the whole ID. */
function toDocumentRow({ version, json, position }: Row): DocumentRow {
  return { id: secondOf(position), version: Number(version), json, position };
}

export function documentTable({ db, place, clock }: Shared, collection: Collection): DocumentTable {
  const sql = documentStatements(place);
  const turns = new Turns();

  async function attempt(document: NewDocument): Promise<WriteOutcome> {
    const { id, version, json, expiresAt, position, keys, groups } = document;
    const row = [collection, short(id), version, json, expiresAt, position];
    const values = [...row, keys.map(short), groups.map(short)];
    try {
      const isWritten = await (version === 1
        ? db.finds(sql.create, values)
        : db.finds(sql.change, [...values, clock()]));
      return isWritten ? 'written' : 'stale';
    } catch (error) {
      if (stateOf(error) === UNIQUE_VIOLATION) return 'key-taken';
      throw error;
    }
  }

  async function write(document: NewDocument): Promise<WriteOutcome> {
    const { id, version, keys } = document;
    const outcome = await attempt(document);
    if (outcome === 'written' || (outcome === 'stale' && version > 1)) return outcome;
    // What has the ID or a key may have expired, and not been swept yet.
    await db.query(sql.evict, [collection, short(id), keys.map(short), clock()]);
    return attempt(document);
  }

  const finding = (statement: string) =>
    lookup<DocumentRow>(async (keys) => {
      const rows = await db.query<Row & { sought: string }>(statement, [collection, keys, clock()]);
      return rows.map((row) => ({ ...toDocumentRow(row), sought: row.sought }));
    });

  return {
    get: finding(sql.get),
    getByKey: finding(sql.getByKey),
    write: (document) => turns.take([document.id], () => write(document)),
    remove: (id, version) =>
      turns.take([id], () => db.finds(sql.remove, [collection, short(id), version, clock()])),
    async list(group, { from, to, limit }) {
      const values = [from, to, limit, collection, short(group), clock()];
      return (await db.query<Row>(sql.list, values)).map(toDocumentRow);
    },
  };
}
