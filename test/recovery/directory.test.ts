import { expect, test } from 'vitest';
import { useSite } from '../account/scene.js';
import { giveLink, proveByCode, signedInAtAccount, startRecovery } from '../account/steps.js';
import { newPasskey, PASSWORD, setUpApp } from '../support/people.js';
import { bindable, expectNothingBinds } from './attempts.js';

const people = ['robin', 'sam'].map((id) => {
  const login = `${id}@example.com`;
  return { id, login, email: login, emailVerified: true };
});

const site = useSite({
  directory: {
    findByLogin: async (login) => people.find((person) => person.login === login),
    findById: async (id) => people.find((person) => person.id === id),
    verifyPassword: async (_id, password) => password === PASSWORD,
  },
});

test("a mailed link does not reset the host's password", async () => {
  const [person] = people;
  await expectNothingBinds(
    site,
    person,
    await giveLink(site, person, await startRecovery(site, person)),
  );
});

test("two proofs bind a passkey only, and the page leaves the host's things alone", async () => {
  const person = { ...people[1], password: PASSWORD };
  const account = await signedInAtAccount(site, person);
  expect(account.controls.join()).not.toMatch(/Change|Delete|email/);
  await setUpApp(person, account);

  const browser = await giveLink(site, person, await startRecovery(site, person));
  expect(bindable(await proveByCode(person, browser))).toEqual(['passkey']);
  await browser.ceremony('Create a passkey', newPasskey(site));
  expect(await browser.claims()).toMatchObject({ sub: 'sam', acr: 'phr' });
});
