import { beforeAll, describe, expect, test } from 'vitest';
import { leaveTenant } from '../../src/accounts/memberships/membership.js';
import { updateAccount } from '../../src/accounts/repository.js';
import { MINUTE } from '../../src/runtime/clock.js';
import { addTenant } from '../support/enforcing.js';
import {
  giveCode,
  givePassword,
  INVALID_GRANT,
  MUST_ENROL,
  SECOND_STEP,
  silentError,
  storedAccount,
  TOLD,
  UNMET,
} from '../support/outcomes.js';
import {
  afterPasskey,
  afterPassword,
  appPerson,
  openAccount,
  passkeyPerson,
  passwordPerson,
  wait,
} from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { suiteSite } from '../support/suite-site.js';

const site = suiteSite({ clients: { intranet: { tenant: 'acme' } } });
const acme = {};
beforeAll(async () => {
  Object.assign(acme, await addTenant(site, {}, 'acme'));
});

const tenantsOf = async (person) =>
  (await storedAccount(site, person)).memberships.map(({ tenant }) => tenant);

describe("a tenant's client", () => {
  test('admits its members and nobody else', async () => {
    const person = await (await addTenant(site)).admit(await passkeyPerson(site), 'admin');
    const { intranet } = site.apps;
    expect((await afterPasskey(intranet, person)).param('error')).toBe('access_denied');
    expect((await person.browser.visit(intranet)).param('error')).toBe('access_denied');
    await acme.admit(person);
    expect(await (await person.browser.visit(intranet)).claims()).toMatchObject(TOLD.passkey);
  });

  test("lets a member that it names sign in, though the session is an outsider's", async () => {
    const member = await acme.admit(await passwordPerson(site));
    const { intranet } = site.apps;
    const { id_token } = await (await member.browser.visit(intranet)).tokens();
    for (const request of [{ prompt: 'login' }, { id_token_hint: id_token }]) {
      const { browser } = await passkeyPerson(site);
      await givePassword(await browser.visit(intranet, request), member);
      expect(await browser.claims()).toMatchObject(TOLD.password);
    }
  });

  test.each([
    ['has left', (account) => leaveTenant(site.core, account, 'acme')],
    [
      'is suspended there',
      (account) =>
        updateAccount(site.core, account, (current) => ({
          ...current,
          memberships: current.memberships.map((place) => ({ ...place, suspended: true })),
        })),
    ],
  ])('loses a member who %s, and other apps do not', async (_, change) => {
    const person = await acme.admit(await passkeyPerson(site));
    const { intranet } = site.apps;
    const inside = await (await person.browser.visit(intranet, OFFLINE)).tokens();
    const scope = `${OFFLINE.scope} tenants`;
    const outside = await (await person.browser.visit(site.app, { ...OFFLINE, scope })).tokens();
    await change(await storedAccount(site, person));

    await expect(intranet.refresh(inside)).rejects.toMatchObject(INVALID_GRANT);
    await expect(intranet.userinfo(inside)).rejects.toMatchObject({ status: 401 });
    expect(await silentError(person.browser, intranet)).toBe('access_denied');
    expect((await site.app.userinfo(await site.app.refresh(outside))).tenants).toEqual([]);
  });
});

describe('the tenants scope', () => {
  test('gives slugs and roles, and only to an app that asks', async () => {
    const other = await addTenant(site);
    const { browser } = await other.admit(await acme.admit(await passkeyPerson(site)), 'admin');
    const userinfo = async (scope) =>
      site.app.userinfo(await (await browser.visit(site.app, { scope })).tokens());
    expect(await userinfo('openid')).not.toHaveProperty('tenants');
    expect((await userinfo('openid tenants')).tenants).toEqual([
      { slug: 'acme', role: 'member' },
      { slug: other.slug, role: 'admin' },
    ]);
  });
});

describe('a suspended account', () => {
  test('gets no code and no refresh, and is told why', async () => {
    const person = await passkeyPerson(site);
    const tokens = await (await person.browser.visit(site.app, OFFLINE)).tokens();
    const account = await storedAccount(site, person);
    await updateAccount(site.core, account, (current) => ({ ...current, suspended: true }));
    await expect(site.app.refresh(tokens)).rejects.toMatchObject(INVALID_GRANT);
    expect(await silentError(person.browser, site.app)).toBe('access_denied');
    expect((await afterPasskey(site.app, person)).alert).toMatch(/suspended/);
  });
});

describe('a member whom a policy blocks', () => {
  async function blocked(makePerson, level, role = 'member') {
    const tenant = await addTenant(site, { level });
    const person = await tenant.admit(await makePerson(site), role);
    return { ...person, tenant, leave: `Leave ${tenant.name}` };
  }

  test('may leave in place of enrolling', async () => {
    const person = await blocked(passwordPerson, 'mfa');
    const browser = await (await afterPassword(site.app, person)).press(person.leave);
    expect(await browser.claims()).toMatchObject(TOLD.password);
    expect(await tenantsOf(person)).toEqual([]);
  });

  test('may leave from the account page when the level cannot be reached', async () => {
    const person = await blocked(passkeyPerson, 'phrh');
    expect((await person.browser.visit(site.app)).param('error')).toBe(UNMET);
    expect((await openAccount(site, person.browser)).status).toBe(403);
    await person.browser.press(person.leave);
    expect(await silentError(person.browser, site.app)).toBeNull();
  });

  test('leaves only after the second step that the account needs anyway', async () => {
    const person = await blocked(appPerson, 'mfa');
    const browser = await (await afterPassword(site.app, person)).press(person.leave);
    expect([browser.title, await tenantsOf(person)]).toEqual([SECOND_STEP, [person.tenant.slug]]);
    await giveCode(browser, person);
    expect(await tenantsOf(person)).toEqual([]);
  });

  test('leaves after one fresh sign-in when the session is old', async () => {
    const person = await blocked(passkeyPerson, 'phrh');
    wait(11 * MINUTE);
    const browser = await (await openAccount(site, person.browser)).press(person.leave);
    expect(await tenantsOf(person)).toEqual([person.tenant.slug]);
    await browser.ceremony('Sign in with a passkey', person.passkey);
    expect(await tenantsOf(person)).toEqual([]);
  });

  test("does not reach the tenant's client by leaving", async () => {
    const person = await acme.admit(await passwordPerson(site));
    await acme.enforce({ level: 'mfa' });
    const browser = await afterPassword(site.apps.intranet, person);
    await browser.press(`Leave ${acme.name}`);
    await acme.enforce({ level: 'single' });
    expect(browser.param('error')).toBe('access_denied');
  });

  test('cannot leave as its last admin', async () => {
    const person = await blocked(passwordPerson, 'mfa', 'admin');
    const browser = await (await afterPassword(site.app, person)).press(person.leave);
    expect([browser.title, browser.alert]).toEqual([MUST_ENROL, expect.stringMatching(/an admin/)]);
  });
});
