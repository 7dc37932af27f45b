import fc from 'fast-check';
import { Mongoose, mongo } from 'mongoose';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { SCHEMAS } from '../../src/store/mongo/schemas/collections.js';
import { codecOf } from '../../src/store/mongo/schemas/rows.js';
import { openStore } from '../../src/store/opening/open-store.js';
import type { Store } from '../../src/store/store.js';
import { rowsOf } from '../fixtures/dump.js';
import { HAS_MONGOD, storeUrl } from '../support/stores.js';
import { anEvent } from './open.js';

/** Names that MongoDB, its driver, JavaScript or the store could take for their own. */
const NAMES = [
  ...['$set', '$ref', '$id', 'a.b', '', '\0', '\ud800', '0', 'é'],
  ...['__proto__', 'constructor', 'toString', 'toBSON', '_bsontype'],
  ...['_id', '_json', '__v', 'json', 'version', 'keys', 'groups', 'position', 'expiresAt'],
  ...['credentials', 'createdAt', 'login', 'password'],
];
const LEAVES = [
  ...['$position', '$$ROOT', '', 'a\0b', '\ud800', '\ufeffa', '\ufffd', '😀', null, true, [], {}],
  ...[0, -1, 0.5, 2 ** 31, 2 ** 53, 8.64e15, 8.64e15 + 1, 1e308, 5e-324],
];

const { value: anyJson } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom<unknown>(...LEAVES),
    fc.array(tie('value'), { maxLength: 3 }),
    fc
      .array(fc.tuple(fc.constantFrom(...NAMES), tie('value')), { maxLength: 4 })
      .map(Object.fromEntries),
  ),
}));

it('turns any JSON into BSON and back, with its members in order', () => {
  const codec = codecOf('accounts');
  for (const value of fc.sample(anyJson, { seed: 1, numRuns: 1500 })) {
    const json = JSON.stringify(value);
    const row = {
      ...codec.fieldsOf(json),
      _id: 'a',
      __v: 1,
      keys: ['k'],
      groups: [],
      position: 'p',
    };
    const stored = mongo.BSON.deserialize(mongo.BSON.serialize(row));
    expect(JSON.stringify(codec.valueIn(stored))).toBe(json);
  }
});

it.each(Object.entries(SCHEMAS))('has a schema that real rows of %s pass', async (name, schema) => {
  const Model = new Mongoose().model(name, schema.clone(), name, { overwriteModels: true });
  const rows = rowsOf(2, `passkeys_${name}`);
  expect(rows).not.toEqual([]);
  for (const row of rows) expect(new Model(row).toObject({ minimize: false })).toMatchObject(row);
});

describe.skipIf(!HAS_MONGOD)('a value in MongoDB', () => {
  let store: Store;
  let client: mongo.MongoClient;
  beforeAll(async () => {
    const url = storeUrl('mongodb');
    [store, client] = [await openStore(url), new mongo.MongoClient(url)];
  });
  afterAll(() => Promise.all([store.close(), client.close()]));
  const rows = (name: string) => client.db().collection<{ _id: string }>(`passkeys_${name}`);

  it('is found by its login and its address, from an index, with dates as dates', async () => {
    const robin = {
      login: 'robin',
      email: 'r@example.com',
      keys: [{ createdAt: 5 }],
      'odd.one': 1,
    };
    await store.documents('accounts').write('robin', 0, robin);
    for (const query of [{ login: 'robin' }, { email: 'r@example.com' }]) {
      expect(await rows('accounts').find(query).toArray()).toMatchObject([
        { _id: 'robin', credentials: [{ createdAt: new Date(5) }] },
      ]);
      const { queryPlanner } = await rows('accounts').find(query).explain();
      expect(queryPlanner.winningPlan.inputStage).toMatchObject({ stage: 'IXSCAN' });
    }
  });

  it('keeps a field that no schema names, and loses one that the next write lacks', async () => {
    const tenants = store.documents('tenants');
    await tenants.write('north', 0, { name: 'North', later: { a: 1 } });
    expect(await rows('tenants').countDocuments({ 'later.a': 1 })).toBe(1);
    await tenants.write('north', 1, { slug: 'north' });
    expect((await tenants.get('north'))?.data).toStrictEqual({ slug: 'north' });
  });

  it('comes back exactly, when it is made and when it is changed', async () => {
    const values = [
      ...LEAVES.flatMap((leaf) => [leaf, { createdAt: leaf }]),
      ...NAMES.flatMap((name) => [{ [name]: ['$a'] }, { a: [{ [name]: 1 }] }]),
      { metadata: { role_map: { 'north/a.b': ['$admin'], z: [], a: [] } } },
      { a: { $ref: 'accounts', $id: 1 } },
      JSON.parse(`${'{"a":['.repeat(150)}${']}'.repeat(150)}`),
      { zeros: Array(1_400_000).fill(0) },
    ];
    const accounts = store.documents('accounts');
    const roundTrips = values.map(async (value, index) => {
      for (const version of [0, 1]) {
        expect(await accounts.write(`${index}`, version, value)).toBe('written');
        expect(JSON.stringify((await accounts.get(`${index}`))?.data)).toBe(JSON.stringify(value));
      }
    });
    await Promise.all(roundTrips);
  });

  it('is an event with readable fields, however odd its keys', async () => {
    const events = [
      anEvent('plain', 2, { accountId: 'ada', login: 'ada', details: { level: 'phr' } }),
      anEvent('odd', 1, { type: '\0', accountId: '\ud800', tenants: ['\x01', '\x01'] }),
    ];
    await Promise.all(events.map((event) => store.events.append(event, Infinity)));
    expect((await store.events.list({ limit: 9 })).items).toStrictEqual(events);
    const query = { account: 'ada', at: new Date(2), 'details.level': 'phr' };
    expect(await rows('events').findOne(query)).toMatchObject({ login: 'ada' });
  });
});
