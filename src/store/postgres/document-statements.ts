import { DURABLY } from './database.js';
import { headOf } from './long-keys.js';
import { eachWith, page } from './pages.js';
import { liveAt, type Place, tableIn } from './tables.js';

type Name = 'get' | 'getByKey' | 'list' | 'create' | 'change' | 'evict' | 'remove';

export function documentStatements(place: Place): Record<Name, string> {
  const documents = tableIn(place, 'documents');
  const keys = tableIn(place, 'document_keys');
  const groups = tableIn(place, 'document_groups');
  const columns = 'version::text, data AS json, position';
  const own = 'collection = $1 AND id = $2';

  // A write has: $1 collection, $2 ID, $3 version, $4 JSON, $5 expiry, $6 position, $7 keys,
  // $8 groups. Its rows of keys and groups follow only if the document is `written`, and a key
  // that is taken fails the whole statement. Rows that stay the same are not touched.
  const adding = `
    new_keys AS (
      INSERT INTO ${keys} (collection, key, id)
      SELECT $1, key, id FROM written, unnest($7::text[]) key
      WHERE key NOT IN (SELECT key FROM ${keys} WHERE ${own}) ORDER BY key RETURNING 1
    ), new_groups AS (
      INSERT INTO ${groups} (collection, name, head, id)
      SELECT $1, name, ${headOf('$6')}, id FROM written, unnest($8::text[]) name
      ON CONFLICT DO NOTHING
    )`;
  const dropping = `
    old_keys AS (
      DELETE FROM ${keys} WHERE ${own} AND key <> ALL ($7) AND EXISTS (SELECT FROM written)
    ), old_groups AS (
      DELETE FROM ${groups} WHERE ${own} AND (name <> ALL ($8) OR head <> ${headOf('$6')})
      AND EXISTS (SELECT FROM written)
    )`;
  // Counting claims the new keys before the old are dropped, so two who swap do not deadlock.
  const outcome = `SELECT (SELECT count(*) FROM new_keys)::text, ${DURABLY} FROM written`;

  return {
    get: `SELECT id AS sought, ${columns} FROM ${documents}
      WHERE collection = $1 AND id = ANY ($2) AND ${liveAt('$3')}`,
    getByKey: `SELECT key AS sought, ${columns} FROM ${keys} JOIN ${documents} USING (id, collection)
      WHERE collection = $1 AND key = ANY ($2) AND ${liveAt('$3')}`,
    list: page(
      {
        select: columns,
        from: eachWith(
          groups,
          `SELECT version, data, position, expires_at FROM ${documents}
            WHERE id = leading_row.id AND collection = $4`,
        ),
        where: `collection = $4 AND name = $5 AND ${liveAt('$6')}`,
      },
      'ASC',
    ),
    create: `WITH written AS (
        INSERT INTO ${documents} (collection, id, version, data, expires_at, position)
        VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING RETURNING id
      ), ${adding} ${outcome}`,
    change: `WITH written AS (
        UPDATE ${documents} SET version = $3, data = $4, expires_at = $5, position = $6
        WHERE ${own} AND version = $3::bigint - 1 AND ${liveAt('$9')} RETURNING id
      ), ${adding}, ${dropping} ${outcome}`,
    evict: `DELETE FROM ${documents} WHERE collection = $1 AND expires_at <= $4 AND id = ANY (
      ARRAY(SELECT id FROM ${keys} WHERE collection = $1 AND key = ANY ($3)) || $2::text)`,
    remove: `DELETE FROM ${documents}
      WHERE ${own} AND version = coalesce($3, version) AND ${liveAt('$4')} RETURNING ${DURABLY}`,
  };
}
