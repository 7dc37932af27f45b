import { decodeJwt } from 'jose';
import { describe, expect, test } from 'vitest';
import { DAY } from '../../src/runtime/clock.js';
import { amend } from '../account/steps.js';
import { invitedPerson, join, managedPerson } from '../admin/operator.js';
import { INVALID_GRANT, silentError, storedAccount } from '../support/outcomes.js';
import {
  afterPasskey,
  afterPassword,
  keyPerson,
  newPasskey,
  passwordPerson,
  saveCodes,
  wait,
} from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { newApp, tenantWithApp, useAdminSite } from './scene.js';

const site = useAdminSite();

/** Which of the four doors these tokens still open. */
async function opens(app, tokens) {
  const works = (asked) =>
    asked.then(
      () => true,
      () => false,
    );
  return {
    access: (await app.introspect(tokens.access_token)).active,
    refresh: (await app.introspect(tokens.refresh_token)).active,
    userinfo: await works(app.userinfo(tokens)),
    another: (await site.app.introspect(tokens.access_token)).active,
  };
}

const ALL = { access: true, refresh: true, userinfo: true, another: true };
const NONE = { access: false, refresh: false, userinfo: false, another: false };

describe('introspection and userinfo ask the rule', () => {
  test.each([
    ['a stricter level', (acme) => site.must(`PUT ${acme.path}/policy`, { level: 'mfa' })],
    [
      'a longest session that is over',
      async (acme) => {
        await site.must(`PUT ${acme.path}/policy`, { level: 'single', maxSessionMinutes: 5 });
        wait(6 * 60_000);
      },
    ],
    [
      "a stricter client's min_level",
      async ({ app }) => {
        const client = await site.must(`GET /clients/${app.id}`);
        await site.must(`PUT /clients/${app.id}`, { ...client, min_level: 'mfa' });
      },
    ],
    [
      "another tenant's policy",
      async (_, kim) => join(site, kim, await tenantWithApp(site, { level: 'mfa' })),
    ],
  ])('after %s', async (_, tighten) => {
    const acme = await tenantWithApp(site);
    const kim = await join(site, await passwordPerson(site), acme);
    const tokens = await (await afterPassword(acme.app, kim, OFFLINE)).tokens();
    expect(await opens(acme.app, tokens)).toEqual(ALL);
    await tighten(acme, kim);
    expect(await opens(acme.app, tokens)).toEqual(NONE);
    await expect(acme.app.userinfo(tokens)).rejects.toMatchObject({ status: 401 });
    await expect(acme.app.refresh(tokens)).rejects.toMatchObject(INVALID_GRANT);
  });

  test('and keep a grace period, to its end', async () => {
    const acme = await tenantWithApp(site);
    const kim = await managedPerson(site, acme);
    const tokens = await (await afterPassword(acme.app, kim, OFFLINE)).tokens();
    await site.must(`PUT ${acme.path}/policy`, { level: 'mfa', graceDays: 0.01 });
    expect(await opens(acme.app, tokens)).toEqual(ALL);
    wait(0.01 * DAY);
    expect(await opens(acme.app, tokens)).toEqual(NONE);
  });
});

describe('an app that all tenants share', () => {
  async function guest() {
    const [acme, beta] = [await tenantWithApp(site), await tenantWithApp(site)];
    const kim = await join(site, await invitedPerson(site, acme), beta);
    const signIn = async () =>
      (
        await afterPasskey(site.app, kim, { ...OFFLINE, scope: `${OFFLINE.scope} tenants` })
      ).tokens();
    return { acme, beta, kim, signIn, tokens: await signIn() };
  }

  async function tenantsIn(tokens) {
    const [asked, told] = [
      await site.app.introspect(tokens.access_token),
      await site.app.userinfo(tokens),
    ];
    expect(asked.tenants).toEqual(told.tenants);
    return told.tenants.map(({ slug }) => slug);
  }

  test("is told of a guest's suspension at once, until it is lifted", async () => {
    const { acme, beta, kim, tokens } = await guest();
    await acme.to(kim, 'PUT /suspension');
    expect(await tenantsIn(tokens)).toEqual([beta.slug]);
    await site.core.background.settle();
    expect(site.logouts.map((token) => decodeJwt(token).sub)).toContain(kim.id);
    await acme.to(kim, 'DELETE /suspension');
    expect(await tenantsIn(tokens)).toEqual([acme.slug, beta.slug]);
  });

  test("is told of a guest's sign-out, until they sign in again", async () => {
    const { acme, beta, kim, tokens, signIn } = await guest();
    wait(1000);
    await acme.to(kim, 'POST /sign-out');
    const refreshed = await site.app.refresh(tokens);
    expect(await tenantsIn(refreshed)).toEqual([beta.slug]);
    await acme.to(kim, 'PUT /suspension');
    await acme.to(kim, 'DELETE /suspension');
    expect(await tenantsIn(refreshed)).toEqual([beta.slug]);
    wait(1000);
    expect(await tenantsIn(await signIn())).toEqual([acme.slug, beta.slug]);
  });
});

describe('what an admin is shown', () => {
  test('is true of a member who leaves a stricter tenant', async () => {
    const [acme, beta] = [await tenantWithApp(site), await tenantWithApp(site, { level: 'phr' })];
    const lee = await join(site, await join(site, await keyPerson(site), acme), beta);
    expect([await acme.member(lee), await beta.member(lee)]).toMatchObject([
      { weakestLevel: 'mfa' },
      { weakestLevel: 'phr' },
    ]);
  });

  test('does not count a passkey that has never answered', async () => {
    const acme = await tenantWithApp(site);
    const kim = await join(site, await passwordPerson(site), acme);
    kim.passkey = newPasskey(site);
    await kim.browser.ceremony('Add a passkey', kim.passkey);
    await saveCodes(kim);
    const [key] = (await storedAccount(site, kim)).keys;
    await amend(site, kim, { keys: [{ ...key, unproven: true }] });
    await site.must(`PUT ${acme.path}/policy`, { level: 'phr', graceDays: 7 });

    expect(await acme.member(kim)).toMatchObject({ compliant: false });
    const inGrace = await afterPassword(acme.app, kim);
    expect((await (await inGrace.press('Not now')).claims()).amr).toEqual(['pwd']);
    await afterPasskey(acme.app, kim);
    expect(await acme.member(kim)).toMatchObject({ compliant: true });
  });
});

describe("a tenant's log", () => {
  const seen = async (tenant, type) =>
    (await tenant.list(`events?type=${type}`)).map(({ details }) => details);

  test('has each authorization by single sign-on, and no other tenant has it', async () => {
    const [acme, beta] = [await tenantWithApp(site), await tenantWithApp(site)];
    const kim = await join(site, await invitedPerson(site, acme), beta);
    const browser = await afterPasskey(beta.app, kim);
    await browser.visit(acme.app);
    await browser.visit(acme.app, { prompt: 'none' });
    const event = { client: acme.app.id, level: 'phr', amr: 'pop user mfa' };
    expect(await seen(acme, 'single-sign-on')).toEqual([event, event]);
    expect(await seen(beta, 'single-sign-on')).toEqual([]);
    expect(await seen(beta, 'sign-in')).toMatchObject([{ client: beta.app.id }]);
  });

  test('has one event for an authorization with a consent page, whichever way it ends', async () => {
    const acme = await tenantWithApp(site);
    const app = await newApp(site, { tenant: acme.slug, skip_consent: false });
    const { browser } = await invitedPerson(site, acme);
    await (await browser.visit(app)).press('Deny');
    expect(await seen(acme, 'access-refused')).toMatchObject([{ reason: 'no-consent' }]);
    await (await browser.visit(app)).press('Allow');
    expect(await seen(acme, 'single-sign-on')).toHaveLength(1);
  });

  test('has each refusal, with its reason', async () => {
    const acme = await tenantWithApp(site);
    const kim = await join(site, await passwordPerson(site), acme);
    const tokens = await (await kim.browser.visit(acme.app, OFFLINE)).tokens();
    await site.must(`PUT ${acme.path}/policy`, { level: 'mfa' });
    await silentError(kim.browser, acme.app);
    await acme.app.refresh(tokens).catch(() => {});
    await opens(acme.app, tokens);
    await afterPassword(acme.app, await passwordPerson(site));
    expect((await seen(acme, 'access-refused')).reverse()).toMatchObject([
      { reason: 'level-not-met', at: 'authorization' },
      { reason: 'level-not-met', at: 'token' },
      { reason: 'level-not-met', at: 'api' },
      { reason: 'not-a-member', at: 'authorization' },
    ]);
  });

  test('is searched by the login of a deleted account, also once another has it', async () => {
    const acme = await tenantWithApp(site);
    const first = await managedPerson(site, acme);
    await site.must(`DELETE /accounts/${first.id}`);
    const accounts = async (items) => new Set((await items).map(({ accountId }) => accountId));
    const query = `events?login=${first.login.toUpperCase()}`;
    expect(await accounts(acme.list(query))).toEqual(new Set([first.id]));
    const second = await managedPerson(site, acme, 'member', first.login);
    const { items } = await site.must(`GET /${query}`);
    expect(await accounts(items)).toEqual(new Set([second.id, first.id]));
  });
});
