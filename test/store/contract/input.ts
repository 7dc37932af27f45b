import fc from 'fast-check';
import { expect, it } from 'vitest';
import { CursorError } from '../../../src/store/store.js';
import { anEvent } from '../open.js';
import { idsByPage, type Subject } from './subject.js';

const EDGES = [
  '\0',
  '\x01',
  '\x02',
  '\x03',
  '0',
  '$',
  '\ud7ff',
  '\ud800',
  '\ufffd',
  '😀',
  '\u{10fffe}',
  '\u{10ffff}',
];

const byCodePoint = (text: string) =>
  [...text].map((character) => character.codePointAt(0)?.toString(16).padStart(6, '0')).join('');

export function inputContract(the: Subject) {
  it('keeps any text apart as an ID, a key, a group and an alias', async () => {
    const clients = the.store.documents('clients');
    const { records } = the.store;
    const long = 'x'.repeat(1400);
    const texts = [
      ...EDGES,
      '',
      'a',
      'A',
      'a\0b',
      '1',
      '1.0',
      "'; --",
      '$json',
      '__proto__',
      'NULL',
      '{"a",\\}',
      long,
      `${long}y`,
    ];
    for (const text of texts) {
      expect(await clients.write(text, 0, text, { keys: [text], groups: [text] })).toBe('written');
      expect(await the.store.spend(text, the.now + 1)).toBe(true);
      await records.put('Any', text, { text }, { alias: text, accountId: text });
    }
    for (const text of texts) {
      const stored = { id: text, version: 1, data: text };
      expect(await clients.getByKey(text)).toEqual(stored);
      expect(await clients.list({ group: text, limit: 9 })).toEqual({ items: [stored] });
      expect((await records.getByAlias('Any', text))?.payload).toEqual({ text });
      expect(await records.idsOfAccount('Any', text)).toEqual([text]);
    }
  });

  it('lists any text by code point, under any prefix', async () => {
    const invitations = the.store.documents('invitations');
    const text = fc.string({ unit: fc.constantFrom(...EDGES), maxLength: 3 });
    const ids = [...new Set(fc.sample(text, { seed: 1, numRuns: 200 }))];
    ids.sort((a, b) => (byCodePoint(a) < byCodePoint(b) ? -1 : 1));
    await Promise.all(ids.map((id) => invitations.write(id, 0, {})));
    for (const prefix of ['', ...EDGES]) {
      const pages = await idsByPage((after) => invitations.list({ prefix, after, limit: 5 }));
      expect(pages.flat()).toEqual(ids.filter((id) => id.startsWith(prefix)));
    }
  });

  it('keeps the longest keys apart and in order, though they differ only at their end', async () => {
    const tokens = the.store.documents('apiTokens');
    const { records, events } = the.store;
    // Four bytes a character in no pattern, so that no database can compress it to fit an index.
    const points = fc.sample(fc.integer({ min: 0x10000, max: 0x10fff0 }), {
      seed: 1,
      numRuns: 2047,
    });
    const start = String.fromCodePoint(...points);
    const texts = [...'abcdef'].map((end) => `${start}\0${end}`);
    for (const text of texts.toReversed()) {
      expect(await tokens.write(text, 0, {}, { keys: [text], groups: [start] })).toBe('written');
      expect(await the.store.spend(text, the.now + 1)).toBe(true);
      await records.put('Long', text, {}, { alias: text, grantId: text, accountId: text });
    }
    for (const text of texts) {
      const event = anEvent(text, 1, { type: start, accountId: start, tenants: [start] });
      await events.append(event, the.now + 1);
      expect((await tokens.getByKey(text))?.id).toBe(text);
      expect(await records.idsOfAccount('Long', text)).toEqual([text]);
    }
    const listed = await idsByPage((after) =>
      tokens.list({ group: start, prefix: start, after, limit: 2 }),
    );
    expect(listed.flat()).toEqual(texts);
    const logged = await idsByPage((after) => events.list({ tenant: start, after, limit: 2 }));
    expect(logged.flat()).toEqual(texts.toReversed());
  });

  it.each([[{ $ne: '' }], [/./], [['a']], [null], [true]])(
    'refuses %o in any query',
    async (bad) => {
      const { records, events } = the.store;
      const clients = the.store.documents('clients');
      const calls = [
        records.get('Any', bad),
        records.getByAlias('Any', bad),
        records.idsOfAccount('Any', bad),
        records.consume('Any', bad),
        records.remove('Any', bad),
        records.removeByGrant('Any', bad),
        clients.get(bad),
        clients.getByKey(bad),
        clients.write('a', bad, {}),
        clients.write('a', 1, {}, { keys: [bad] }),
        clients.remove(bad),
        clients.remove('a', bad),
        clients.list({ group: bad, limit: 1 }),
        events.list({ tenant: bad, limit: 1 }),
        events.list({ until: bad, limit: 1 }),
        the.store.spend(bad, the.now + 1),
        the.store.spend('a', bad),
      ];
      await Promise.all(calls.map((call) => expect(call).rejects.toThrow(TypeError)));
    },
  );

  it.each(['', 'abc', '!!', 'YQFi=', 'AAE', '_wE', { $gt: '' }])(
    'refuses the cursor %j',
    async (after) => {
      const query = { after, limit: 1 };
      await expect(the.store.documents('clients').list(query)).rejects.toThrow(CursorError);
      await expect(the.store.events.list(query)).rejects.toThrow(CursorError);
    },
  );

  it.each([0, -1, 1.5, Number.NaN])('refuses the limit %d', async (limit) => {
    await expect(the.store.documents('clients').list({ limit })).rejects.toThrow(RangeError);
  });

  it('refuses what is too large without failing the calls beside it', async () => {
    const { records } = the.store;
    const huge = 'x'.repeat(17_000_000);
    await Promise.all([
      expect(records.put('Big', 'a', { huge }, {})).rejects.toThrow(RangeError),
      expect(records.put('Big', huge, {}, {})).rejects.toThrow(RangeError),
      expect(records.put('Big', huge.slice(0, 4096), {}, {})).resolves.toBeUndefined(),
    ]);
    const found = await Promise.all(
      [huge, huge.slice(0, 4096)].map((id) => records.get('Big', id)),
    );
    expect(found).toEqual([undefined, { payload: {} }]);
  });
}
