import { expect, it } from 'vitest';
import { times } from '../open.js';
import type { Subject } from './subject.js';

export function racesContract(the: Subject) {
  const node = (index: number) => (index % 2 ? the.store : the.other);
  const links = (index: number) => node(index).documents('links');
  const oneOf = <T>(winner: T, loser: T) => [winner, ...Array(49).fill(loser)].sort();

  it('lets one of 50 spend a value, also when an expired mark is in the way', async () => {
    for (let round = 0; round < 2; round++, the.now += 10) {
      const results = await times(50, (i) => node(i).spend('raced', the.now + 10));
      expect(results.sort()).toEqual(oneOf(true, false));
    }
  });

  it('gives each of many spends its own answer', async () => {
    await times(125, (i) => the.store.spend(`many-${i * 2}`, the.now + 10));
    const results = await times(250, (i) => the.store.spend(`many-${i}`, the.now + 10));
    expect(results).toEqual(results.map((_, i) => i % 2 === 1));
  });

  it('lets one of 50 consume a record', async () => {
    await the.store.records.put('Code', 'raced', {}, {});
    const results = await times(50, (i) => node(i).records.consume('Code', 'raced'));
    expect(results.sort()).toEqual(oneOf(true, false));
  });

  it('gives each of many consumes its own answer', async () => {
    const { records } = the.store;
    // In turn: unused, used, expired, and never there.
    await times(40, async (i) => {
      const expiresAt = i % 4 === 2 ? the.now : undefined;
      if (i % 4 < 3) await records.put('Code', `mixed-${i}`, {}, { expiresAt });
      if (i % 4 === 1) await records.consume('Code', `mixed-${i}`);
    });
    const results = await times(40, (i) => records.consume('Code', `mixed-${i}`));
    expect(results).toEqual(results.map((_, i) => i % 4 === 0));
    expect(await records.get('Code', 'mixed-3')).toBeUndefined();
  });

  it('gives each of many changes its own outcome, and brings nothing back', async () => {
    await times(4, (i) => links(0).write(`mixed-${i}`, 0, 'old', { keys: [`own-${i}`] }));
    await links(0).remove('mixed-2');
    const outcomes = await Promise.all([
      links(0).write('mixed-0', 1, 'new', { keys: ['own-0'] }),
      links(0).write('mixed-1', 2, 'new'),
      links(0).write('mixed-2', 1, 'new'),
      links(0).write('mixed-3', 1, 'new', { keys: ['own-1'] }),
    ]);
    expect(outcomes).toEqual(['written', 'stale', 'stale', 'key-taken']);
    const stored = await times(4, (i) => links(0).get(`mixed-${i}`));
    expect(stored.map((found) => found?.data)).toEqual(['new', 'old', undefined, 'old']);
  });

  it('lets one of 50 create, one change and one remove a document', async () => {
    for (const version of [0, 1]) {
      const outcomes = await times(50, (i) => links(i).write('raced', version, i, { keys: ['r'] }));
      expect((await links(0).get('raced'))?.data).toBe(outcomes.indexOf('written'));
      expect(outcomes.sort()).toEqual(oneOf('written', 'stale'));
    }
    expect((await times(50, (i) => links(i).remove('raced'))).sort()).toEqual(oneOf(true, false));
  });

  it('lets one of 50 claim a key, also from a document that has expired', async () => {
    for (let round = 0; round < 2; round++, the.now += 10) {
      const index = { keys: ['claimed'], expiresAt: the.now + 10 };
      const outcomes = await times(50, (i) => links(i).write(`claim-${round}-${i}`, 0, i, index));
      expect((await links(0).getByKey('claimed'))?.data).toBe(outcomes.indexOf('written'));
      expect(outcomes.sort()).toEqual(oneOf('written', 'key-taken'));
    }
  });

  it('takes parallel first puts of one record from two nodes', async () => {
    await times(100, (i) =>
      node(i).records.put('Session', `both-${i >> 1}`, {}, { accountId: 'z' }),
    );
    expect(await the.store.records.idsOfAccount('Session', 'z')).toHaveLength(50);
  });

  it('applies the writes to one record in the order of the calls', async () => {
    const { records } = the.store;
    const results = await Promise.all([
      records.put('Order', 'kept', { n: 1 }, {}),
      records.remove('Order', 'kept'),
      records.put('Order', 'kept', { n: 2 }, {}),
      records.put('Order', 'revoked', {}, { grantId: 'g' }),
      records.removeByGrant('Order', 'g'),
      records.consume('Order', 'kept'),
    ]);
    expect(results.at(-1)).toBe(true);
    expect((await records.get('Order', 'kept'))?.payload).toEqual({ n: 2 });
    expect(await records.get('Order', 'revoked')).toBeUndefined();
    expect(await times(9, (i) => links(0).write('ordered', i, i))).toEqual(
      Array(9).fill('written'),
    );
  });

  it('shows every acknowledged write to the next read, amid other traffic', async () => {
    await times(20, async (i) => {
      for (let n = 0; n < 10; n++) {
        await node(n).records.put('Busy', `${i}`, { i, n }, {});
        expect((await node(i).records.get('Busy', `${i}`))?.payload).toEqual({ i, n });
      }
    });
  });

  it('gives each reader an object of its own', async () => {
    await the.store.records.put('Session', 'shared', { list: [] }, {});
    await links(0).write('shared', 0, {});
    const records = await times(2, () => the.store.records.get('Session', 'shared'));
    const documents = await times(2, () => links(0).get('shared'));
    expect(records[0]?.payload.list).not.toBe(records[1]?.payload.list);
    expect(documents[0]?.data).not.toBe(documents[1]?.data);
  });
}
