import type { mongo } from 'mongoose';
import type { NewEvent } from '../../engine/engine.js';
import type { Collection } from '../../store.js';
import { Codec } from './codec.js';
import { SCHEMAS } from './collections.js';
import { BOOKKEEPING } from './define.js';

const codecs = new Map<Collection, Codec>();

export function codecOf(collection: Collection): Codec {
  const codec = codecs.get(collection) ?? new Codec(SCHEMAS[collection], Object.keys(BOOKKEEPING));
  codecs.set(collection, codec);
  return codec;
}

const eventCodec = new Codec(SCHEMAS.events, []);

/** An event's `type`, `account` and `tenants` are also what lists seek, so those hold its keys. */
export function eventFields({
  json,
  type,
  account,
  tenants = [],
}: Pick<NewEvent, 'json' | 'type' | 'account'> & Partial<NewEvent>): mongo.Document {
  const { type: ownType, account: ownAccount, tenants: own, ...rest } = eventCodec.fieldsOf(json);
  const isSame =
    JSON.stringify([ownType, ownAccount, own]) === JSON.stringify([type, account, tenants]);
  return {
    type,
    ...(account !== undefined && { account }),
    // An empty list would take a place in the index.
    ...(tenants.length > 0 && { tenants }),
    ...rest,
    ...(!isSame && { _json: json }),
  };
}

export function eventJson(row: mongo.Document): string {
  return JSON.stringify(eventCodec.valueIn({ ...row, tenants: row.tenants ?? [] }));
}
