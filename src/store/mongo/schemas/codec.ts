import type { mongo, Schema } from 'mongoose';
import { type Layout, layoutOf } from './layout.js';

/** Holds, as JSON text, a value that BSON would change. Whatever stands beside it is only a copy. */
const EXACT = '_json';

/** No operator, path, `__proto__`, `_bsontype` or `_json` has such a name. */
const PLAIN_NAME = /^[\p{L}\p{N}][^.\0\p{Surrogate}]*$/u;
const LONE_SURROGATE = /\p{Surrogate}/u;

/** MongoDB refuses more than 100 levels, and a command adds some of its own. */
const MAX_DEPTH = 32;

/** BSON can be many times as long as JSON, and a document must stay below 16 MB. */
const MAX_SPREAD_LENGTH = 500_000;

const END_OF_TIME = 8.64e15;

/** Turns any JSON into a document's fields and back, exactly. A field need not be in the schema. */
export class Codec {
  readonly #layout: Layout;
  readonly #taken: Set<string>;

  /** @param taken - The fields that the store keeps beside the value. */
  constructor(schema: Schema, taken: string[]) {
    this.#layout = layoutOf(schema);
    // `json` and `version` mark a row of format 1.
    this.#taken = new Set(['_id', 'expiresAt', 'json', 'version', ...taken]);
  }

  fieldsOf(json: string): mongo.Document {
    const value: unknown = json.length > MAX_SPREAD_LENGTH ? undefined : JSON.parse(json);
    if (!isObject(value)) return { [EXACT]: json };
    const { inside, storedAs, knownAs } = this.#layout;
    const fields: mongo.Document = {};
    for (const [name, member] of Object.entries(value)) {
      const field = storedAs.get(name) ?? name;
      if (PLAIN_NAME.test(name) && !this.#taken.has(field) && !knownAs.has(name)) {
        fields[field] = toBson(member, inside.get(field), 1);
      } else {
        fields[EXACT] = json;
      }
    }
    return fields;
  }

  /** A new copy at each call. Reads a row of format 1 too, which an older node may have added. */
  valueIn(row: mongo.Document): unknown {
    const text: string | undefined = row.json ?? row[EXACT];
    if (text !== undefined) return JSON.parse(text);
    const value: Record<string, unknown> = {};
    for (const field of Object.keys(row)) {
      if (this.#taken.has(field)) continue;
      value[this.#layout.knownAs.get(field) ?? field] = fromBson(row[field]);
    }
    return value;
  }
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function exact(value: unknown): mongo.Document {
  return { [EXACT]: JSON.stringify(value) };
}

function toBson(value: unknown, layout: Layout | 'date' | undefined, depth: number): unknown {
  if (typeof value === 'string') return LONE_SURROGATE.test(value) ? exact(value) : value;
  if (typeof value === 'number') {
    const fitsDate = Number.isInteger(value) && Math.abs(value) <= END_OF_TIME;
    return layout === 'date' && fitsDate ? new Date(value) : value;
  }
  if (typeof value !== 'object' || value === null) return value;
  if (depth === MAX_DEPTH) return exact(value);
  if (Array.isArray(value)) return value.map((item) => toBson(item, layout, depth + 1));
  const inside = layout === 'date' ? undefined : layout?.inside;
  const fields: mongo.Document = {};
  for (const [name, member] of Object.entries(value)) {
    if (!PLAIN_NAME.test(name)) return exact(value);
    fields[name] = toBson(member, inside?.get(name), depth + 1);
  }
  return fields;
}

function fromBson(stored: unknown): unknown {
  if (stored instanceof Date) return stored.getTime();
  if (Array.isArray(stored)) return stored.map(fromBson);
  if (!isObject(stored)) return stored;
  const text = stored[EXACT];
  if (typeof text === 'string') return JSON.parse(text);
  const value: Record<string, unknown> = {};
  for (const name of Object.keys(stored)) value[name] = fromBson(stored[name]);
  return value;
}
