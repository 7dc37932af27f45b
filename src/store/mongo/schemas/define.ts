import { Schema, type SchemaDefinition, type SchemaDefinitionProperty } from 'mongoose';
import { SECOND } from '../../../runtime/clock.js';
import { REMOVAL_DELAY } from '../../engine/engine.js';

export type Fields = Record<string, SchemaDefinitionProperty>;

/** A time whose fraction orders what happened within a millisecond, which a `Date` would lose. */
export const Instant = Number;

/** Whoever gives these values also names their members. */
export const Free = Schema.Types.Mixed;

/**
 * A schema that says which fields it has, also in its type. The store reads the schemas, and makes
 * no model of them: a model would cast, fill in defaults and drop what it does not know.
 */
export type Described<Of extends Fields> = Schema & { readonly described?: Of };

export function subdocument<const Of extends Fields>(fields: Of): Described<Of> {
  return new Schema(fields as SchemaDefinition, { _id: false, id: false, versionKey: false });
}

/** An index of only the rows that have `field`, named after it. */
export function indexBy(schema: Schema, field: string, then = {}, options = {}): void {
  const partialFilterExpression = { [field]: { $exists: true } };
  schema.index({ [field]: 1, ...then }, { name: field, partialFilterExpression, ...options });
}

/** A collection whose rows MongoDB removes some time after their `expiresAt`. */
export function expiring<const Of extends Fields>(fields: Of): Described<Of> {
  const all: SchemaDefinition = { _id: String, expiresAt: Date, ...fields };
  const schema = new Schema(all, { id: false, versionKey: false });
  indexBy(schema, 'expiresAt', {}, { expireAfterSeconds: REMOVAL_DELAY / SECOND });
  return schema;
}

/** What the store keeps beside each value. A value's own field of such a name needs `knownAs`. */
export const BOOKKEEPING = { __v: Number, keys: [String], groups: [String], position: String };

/** A collection behind `Documents`. */
export function documents<const Of extends Fields>(fields: Of): Described<Of> {
  const schema: Schema = expiring({ ...fields, ...BOOKKEEPING, _json: String });
  indexBy(schema, 'keys', {}, { unique: true });
  indexBy(schema, 'groups', { position: 1 });
  return schema;
}
