import { expect, it } from 'vitest';
import { idsByPage, type Subject } from './subject.js';

export function documentsContract(the: Subject) {
  const accounts = () => the.store.documents('accounts');

  it('writes and removes only at the stored version', async () => {
    expect(await accounts().write('cas', 1, 'early')).toBe('stale');
    expect(await accounts().write('cas', 0, 'first')).toBe('written');
    expect(await accounts().write('cas', 0, 'again')).toBe('stale');
    expect(await accounts().write('cas', 1, { a: 1, b: undefined })).toBe('written');
    expect(await accounts().write('cas', 1, 'late')).toBe('stale');
    expect(await accounts().remove('cas', 1)).toBe(false);
    expect(await accounts().remove('cas', 0)).toBe(false);
    expect(await accounts().get('cas')).toStrictEqual({ id: 'cas', version: 2, data: { a: 1 } });
    expect(await accounts().remove('cas', 2)).toBe(true);
    expect(await accounts().remove('cas')).toBe(false);
  });

  it('refuses a key that another document has, and changes nothing', async () => {
    await accounts().write('ada', 0, 1, { keys: ['ada', 'ada'] });
    await accounts().write('bob', 0, 1, { keys: ['bob'] });
    expect(await accounts().write('bob', 1, 2, { keys: ['new', 'ada'] })).toBe('key-taken');
    expect(await accounts().write('eve', 0, 1, { keys: ['ada'] })).toBe('key-taken');
    expect(await accounts().getByKey('bob')).toEqual({ id: 'bob', version: 1, data: 1 });
    expect(await accounts().getByKey('new')).toBeUndefined();
    expect(await accounts().get('eve')).toBeUndefined();
    expect(await the.store.documents('links').write('eve', 0, 1, { keys: ['ada'] })).toBe(
      'written',
    );
  });

  it('says stale when both the version and a key are wrong', async () => {
    await accounts().write('one', 0, 1, { keys: ['one'] });
    await accounts().write('two', 0, 1);
    expect(await accounts().write('two', 0, 1, { keys: ['one'] })).toBe('stale');
    expect(await accounts().write('two', 5, 1, { keys: ['one'] })).toBe('stale');
  });

  it('frees keys and list places that are dropped, removed or expired', async () => {
    const index = (key: string) => ({ keys: [key], groups: ['freed'] });
    await accounts().write('dropped', 0, 1, index('k1'));
    await accounts().write('removed', 0, 1, index('k2'));
    await accounts().write('expired', 0, 1, { ...index('k3'), expiresAt: the.now + 1 });
    await accounts().write('dropped', 1, 1);
    await accounts().remove('removed');
    the.now += 1;
    expect(await accounts().list({ group: 'freed', limit: 9 })).toStrictEqual({ items: [] });
    expect(await accounts().write('heir', 0, 1, { keys: ['k1', 'k2', 'k3'] })).toBe('written');
    expect((await accounts().getByKey('k3'))?.id).toBe('heir');
  });

  it('moves a document in its lists when its sort key changes, and not on a stale write', async () => {
    const write = (id: string, version: number, sortKey: string) =>
      accounts().write(id, version, {}, { sortKey, groups: ['moved'], keys: [`at-${sortKey}`] });
    await Promise.all([write('mover', 0, 'a'), write('stayer', 0, 'b')]);
    expect([await write('mover', 1, 'c'), await write('mover', 1, 'a')]).toEqual([
      'written',
      'stale',
    ]);
    const pages = await idsByPage((after) => accounts().list({ group: 'moved', after, limit: 1 }));
    expect(pages).toEqual([['stayer'], ['mover']]);
    expect((await accounts().getByKey('at-c'))?.id).toBe('mover');
    expect(await accounts().getByKey('at-a')).toBeUndefined();
  });

  it('starts an expired document again from version 0', async () => {
    await accounts().write('brief', 0, 1, { keys: ['brief'], expiresAt: the.now + 1 });
    the.now += 1;
    expect(await accounts().get('brief')).toBeUndefined();
    expect(await accounts().getByKey('brief')).toBeUndefined();
    expect(await accounts().remove('brief')).toBe(false);
    expect(await accounts().write('brief', 1, 2)).toBe('stale');
    expect(await accounts().write('brief', 0, 3, { keys: ['brief'] })).toBe('written');
    expect(await accounts().getByKey('brief')).toEqual({ id: 'brief', version: 1, data: 3 });
  });

  it('pages a collection or a group by sort key and then by ID', async () => {
    const tenants = the.store.documents('tenants');
    const sortKeys = { e: 'a', d: 'ab', b: 'ab', c: 'abc', a: 'b' };
    for (const [id, sortKey] of Object.entries(sortKeys)) {
      await tenants.write(id, 0, {}, { sortKey, groups: id === 'd' ? ['x'] : ['x', 'y'] });
    }
    const pages = (query: object) =>
      idsByPage((after) => tenants.list({ limit: 2, after, ...query }));
    expect(await pages({})).toEqual([['e', 'b'], ['d', 'c'], ['a']]);
    expect(await pages({ group: 'y' })).toEqual([
      ['e', 'b'],
      ['c', 'a'],
    ]);
    expect(await pages({ group: 'x', prefix: 'ab' })).toEqual([['b', 'd'], ['c']]);
    expect(await pages({ group: '' })).toEqual([[]]);
    expect(await pages({ prefix: '%' })).toEqual([[]]);

    const { next } = await tenants.list({ limit: 1 });
    expect(next).toMatch(/^[\w-]+$/);
    expect(await pages({ prefix: 'b', after: next })).toEqual([['a']]);
  });
}
