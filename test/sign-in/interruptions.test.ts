import { describe, expect, test } from 'vitest';
import { HOUR } from '../../src/runtime/clock.js';
import {
  addressesOf,
  atSignIn,
  giveCode,
  givePassword,
  giveRecoveryCode,
  SECOND_STEP,
  storedAccount,
  TOLD,
} from '../support/outcomes.js';
import {
  afterPasskey,
  afterPassword,
  appPerson,
  freshLogin,
  newPasskey,
  passkeyPerson,
  passwordPerson,
  wait,
} from '../support/people.js';
import { ENGINES } from '../support/stores.js';
import { suiteSite } from '../support/suite-site.js';
import { Visitor } from '../support/visitor.js';

const clients = { app: { client_name: 'Notes' }, other: {}, third: {} };

describe('a sign-in that is interrupted', () => {
  const site = suiteSite({ clients });
  const codesLeft = async (person) =>
    (await storedAccount(site, person)).recoveryCodes.hashes.length;
  const atCodeField = async (person) =>
    (await afterPassword(site.app, person)).press('Use a recovery code');

  function expectWayBack(browser) {
    expect([browser.status, browser.title]).toEqual([410, 'This sign-in is over']);
    const home = new URL(site.app.callback).origin;
    expect(browser.control('Back to Notes').getAttribute('href')).toBe(home);
  }

  test('by an hour away leads back to the app, and spends no code', async () => {
    const person = await appPerson(site);
    const browser = await atCodeField(person);
    wait(HOUR + 1);
    expectWayBack(await giveRecoveryCode(browser, person.codes[0]));
    expect(await codesLeft(person)).toBe(10);
  });

  test('by the back button leads back to the app, and spends no second code', async () => {
    const person = await appPerson(site);
    const browser = await atCodeField(person);
    const [back, { page, resume }] = [browser.tab(), addressesOf(browser)];
    await giveRecoveryCode(browser, person.codes[0]);
    expectWayBack(await giveRecoveryCode(back, person.codes[1]));
    expectWayBack(await back.open(page));
    expectWayBack(await back.open(resume));
    expect(await codesLeft(person)).toBe(9);
  });

  test('by a double click goes on from the second answer', async () => {
    const person = await appPerson(site);
    const browser = await atCodeField(person);
    const { action, fields } = browser.submission('Verify', { code: person.codes[0] });
    await browser.fetch(action, { method: 'POST', body: new URLSearchParams(fields) });
    expect((await browser.post(action, fields)).title).toBe('That is done already');
    expect(await (await browser.press('Continue')).claims()).toMatchObject(TOLD.code);
    expect(await codesLeft(person)).toBe(9);
  });

  test('by a reload stays at the second step', async () => {
    const person = await appPerson(site);
    const browser = await afterPassword(site.app, person);
    expect((await browser.open(browser.url)).title).toBe(SECOND_STEP);
    expect(await (await giveCode(browser, person)).claims()).toMatchObject(TOLD.code);
  });

  test('by a reload of the new recovery codes shows the same ones', async () => {
    const browser = await (await atSignIn(site.app)).press('Create an account');
    await browser.ceremony('Create a passkey', newPasskey(site), { login: freshLogin() });
    const codes = () => browser.page.querySelectorAll('code').map(({ text }) => text);
    const shown = codes();
    await browser.open(browser.url);
    expect([codes(), shown.length]).toEqual([shown, 10]);
  });

  test('by giving up tells the app that access was denied', async () => {
    const browser = await afterPassword(site.app, await appPerson(site));
    expect((await browser.press('Back to Notes')).param('error')).toBe('access_denied');
  });

  test('cannot be carried on from its address in another browser', async () => {
    const person = await appPerson(site);
    const browser = await afterPassword(site.app, person);
    const { action, fields } = browser.submission('Verify');
    const stranger = new Visitor();
    await stranger.post(action, { ...fields, method: 'recovery-code', code: person.codes[0] });
    expect(stranger.status).toBe(410);
    expect((await stranger.open(browser.url)).text).not.toContain(person.login);
    expect(await codesLeft(person)).toBe(10);
  });
});

describe.each(ENGINES)('one browser on %s', (engine) => {
  const site = suiteSite({ engine, clients });

  test('ends each of two tabs at its own app', async () => {
    const person = await appPerson(site);
    const first = await atSignIn(site.app);
    const second = await first.tab().visit(site.apps.other);
    await givePassword(first, person);
    await givePassword(second, person);
    await giveCode(second, person);
    await giveCode(first, person);
    expect(await first.claims()).toMatchObject({ ...TOLD.code, aud: 'app' });
    expect(await second.claims()).toMatchObject({ ...TOLD.code, aud: 'other' });
  });

  test('gets a working code for each of many parallel requests', async () => {
    const { browser } = await passkeyPerson(site);
    await browser.visit(site.app);
    const tabs = await Promise.all(Array.from({ length: 10 }, () => browser.tab().visit(site.app)));
    for (const tab of tabs) expect(await tab.claims()).toMatchObject(TOLD.passkey);
  });

  test('gets working codes for apps that it opens at once for the first time', async () => {
    const { browser } = await passkeyPerson(site);
    const apps = Object.values(site.apps);
    const tabs = await Promise.all([...apps, ...apps].map((app) => browser.tab().visit(app)));
    for (const tab of tabs) expect(await tab.claims()).toMatchObject(TOLD.passkey);
  });

  test('ends each of two tabs at its own app when both finish at the same moment', async () => {
    const person = await passwordPerson(site);
    const first = await atSignIn(site.app);
    const tabs = [first, await first.tab().visit(site.apps.other)];
    await Promise.all(tabs.map((tab) => givePassword(tab, person)));
    expect((await Promise.all(tabs.map((tab) => tab.claims()))).map(({ aud }) => aud)).toEqual([
      'app',
      'other',
    ]);
  });

  test("gives another account nothing of the first one's level", async () => {
    const [robin, sam] = [await passkeyPerson(site), await passwordPerson(site)];
    const browser = await afterPasskey(site.app, robin);
    await givePassword(await browser.visit(site.app, { prompt: 'login' }), sam);
    const asSam = { ...TOLD.password, sub: (await storedAccount(site, sam)).id };
    expect(await browser.claims()).toMatchObject(asSam);
    expect(await (await browser.visit(site.apps.other)).claims()).toMatchObject(asSam);
  });

  test("asks another account's second step, whatever the first one showed", async () => {
    const [robin, sam] = [await appPerson(site), await appPerson(site)];
    await robin.browser.visit(site.app, { acr_values: 'phr' });
    await givePassword(await robin.browser.press('Use another account'), sam);
    expect([robin.browser.title, robin.browser.text]).toEqual([
      SECOND_STEP,
      expect.stringContaining(sam.login),
    ]);
  });
});
