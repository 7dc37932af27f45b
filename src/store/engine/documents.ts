import type { DocumentIndex, Documents, Versioned } from '../store.js';
import type { DocumentTable, FoundDocument, NewDocument } from './engine.js';
import {
  LOWEST,
  pair,
  pastPrefix,
  precedes,
  soughtKey,
  storedKey,
  successor,
  textOf,
} from './keys.js';
import { positionOf, readPage } from './paging.js';
import { ifGiven, toJson, toTime, toVersion } from './values.js';

/** Every document is in this group, so one index serves all lists. No caller can name it. */
const EVERYTHING = LOWEST;

/** The document that follows `version`. */
export function toDocument(
  id: string,
  version: number,
  data: unknown,
  { keys = [], groups = [], sortKey = id, expiresAt }: DocumentIndex = {},
): NewDocument {
  return {
    id: storedKey(id),
    version: toVersion(version) + 1,
    json: toJson(data),
    position: pair(storedKey(sortKey), storedKey(id)),
    keys: [...new Set(keys.map(storedKey))],
    groups: [EVERYTHING, ...new Set(groups.map(storedKey))],
    expiresAt: ifGiven(expiresAt, toTime),
  };
}

export function documentsIn<T>(table: DocumentTable): Documents<T> {
  const toVersioned = (found: FoundDocument): Versioned<T> => ({
    id: textOf(found.id),
    version: found.version,
    data: 'json' in found ? JSON.parse(found.json) : (found.value as T),
  });

  return {
    get: async (id) => ifGiven(await table.get(soughtKey(id)), toVersioned),
    getByKey: async (key) => ifGiven(await table.getByKey(soughtKey(key)), toVersioned),
    write: async (id, version, data, index) => table.write(toDocument(id, version, data, index)),
    remove: async (id, version) => table.remove(soughtKey(id), ifGiven(version, toVersion)),
    async list(query) {
      const group = ifGiven(query.group, soughtKey) ?? EVERYTHING;
      const prefix = soughtKey(query.prefix ?? '');
      const resume = ifGiven(ifGiven(query.after, positionOf), successor);
      const from = resume && precedes(prefix, resume) ? resume : prefix;
      const to = pastPrefix(prefix);
      return readPage(query.limit, (limit) => table.list(group, { from, to, limit }), toVersioned);
    },
  };
}
