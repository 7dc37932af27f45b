import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { findAccount, updateAccount } from '../../src/accounts/repository.js';
import { freshLogin, wait } from '../support/people.js';
import { newCore } from '../transfer/importing.js';
import { startAdminSite } from './operator.js';

let site: Awaited<ReturnType<typeof startAdminSite>>;
beforeAll(async () => {
  site = await startAdminSite();
});
afterEach(() => vi.useRealTimers());
afterAll(() => site.close());

const namesOf = ({ name, givenName, familyName }) => [name, givenName, familyName];

async function newPerson() {
  const names = { givenName: 'Kim', familyName: 'Lee' };
  const { id } = await site.must('POST /accounts', { login: freshLogin(), ...names });
  return { id, path: `/accounts/${id}` };
}

test('a name follows its parts until it is given, and parts go when it changes alone', async () => {
  const { path } = await newPerson();
  const edit = async (fields) => namesOf(await site.must(`PATCH ${path}`, fields));
  expect(await edit({ name: 'Kim Lee' })).toEqual(['Kim Lee', 'Kim', 'Lee']);
  expect(await edit({ familyName: 'Park' })).toEqual(['Kim Park', 'Kim', 'Park']);
  expect(await edit({ name: 'Dr Park', givenName: 'Kim' })).toEqual(['Dr Park', 'Kim', 'Park']);
  expect(await edit({ givenName: 'Min' })).toEqual(['Dr Park', 'Min', 'Park']);
  expect(await edit({ name: 'Sam Roe' })).toEqual(['Sam Roe', undefined, undefined]);
  expect((await site.api(`PATCH ${path}`, { givenName: 'a\nb' })).status).toBe(400);
});

test('the date of a profile moves when the profile changes, and at no other write', async () => {
  const { id, path } = await newPerson();
  async function moves(change) {
    const before = (await site.must(`GET ${path}`)).updatedAt;
    wait(1000);
    await change();
    return (await site.must(`GET ${path}`)).updatedAt > before;
  }
  const edit = (fields) => moves(() => site.must(`PATCH ${path}`, fields));
  const write = (fields) =>
    moves(async () =>
      updateAccount(site.core, await findAccount(site.core, id), (now) => ({ ...now, ...fields })),
    );
  const email = freshLogin();
  expect([
    await edit({ givenName: 'Kim' }),
    await edit({ email }),
    await moves(() => site.must(`POST ${path}/sign-out`)),
  ]).toEqual([false, false, false]);
  expect([
    await edit({ name: 'Kim Lee', givenName: 'Kimberly' }),
    await edit({ name: 'Sam' }),
    await edit({ email, emailVerified: true }),
    await write({ locale: 'de' }),
    await write({ login: freshLogin() }),
  ]).toEqual([true, true, true, true, true]);
});

test("a directory gives the names, the language and the date, and its row's nulls are nothing", async () => {
  const row = { id: '7', login: 'kim', givenName: 'Kim', familyName: 'Lee', locale: 'de-AT' };
  const find = async () => row;
  const core = await newCore({ directory: { findById: find, findByLogin: find } });
  const first = await findAccount(core, '7');
  expect([...namesOf(first), first.locale]).toEqual(['Kim Lee', 'Kim', 'Lee', 'de']);
  await updateAccount(core, first, (now) => ({ ...now, signedOutAt: 1 }));
  wait(1000);
  expect((await findAccount(core, '7')).updatedAt).toBe(first.updatedAt);

  Object.assign(row, { familyName: null, locale: null, updatedAt: null });
  const changed = await findAccount(core, '7');
  expect([...namesOf(changed), changed.locale]).toEqual(['Kim', 'Kim', undefined, 'de']);
  expect(changed.updatedAt).toBeGreaterThan(first.updatedAt);
  row.updatedAt = new Date(5000);
  expect((await findAccount(core, '7')).updatedAt).toBe(5000);
});
