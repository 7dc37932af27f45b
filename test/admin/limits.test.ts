import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { deleteAccount } from '../../src/accounts/changes/lifecycle.js';
import { joinTenant } from '../../src/accounts/memberships/membership.js';
import { findAccount } from '../../src/accounts/repository.js';
import { suspendMember } from '../../src/admin/people/access.js';
import {
  afterPasskey,
  afterPassword,
  appPerson,
  freshLogin,
  newPasskey,
  openAccount,
  wait,
} from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { ENGINES } from '../support/stores.js';
import { Visitor } from '../support/visitor.js';
import { invitedPerson, join, managedPerson, newTenant, startAdminSite } from './operator.js';

let site: Awaited<ReturnType<typeof startAdminSite>>;
let acme: Awaited<ReturnType<typeof newTenant>>;
let globex: Awaited<ReturnType<typeof newTenant>>;
beforeAll(async () => {
  site = await startAdminSite({ clients: { acme: { tenant: 'acme' } } });
  [acme, globex] = [await newTenant(site, 'acme'), await newTenant(site, 'globex')];
});
afterAll(() => site.close());
afterEach(() => vi.useRealTimers());

const on = ({ path }, { id }, rest = '') => `${path}/members/${id}${rest}`;
const gotIn = (browser) => browser.param('code') !== null;

async function signedIn(person) {
  person.browser = await openAccount(site, await afterPassword(site.app, person));
  return person;
}

async function openLink({ url }) {
  const browser = await new Visitor().open(url);
  return browser.status === 410 ? browser : browser.press('Continue');
}

describe('an account that the tenant manages', () => {
  test('is suspended in every app, and no old token comes back afterwards', async () => {
    const person = await managedPerson(site, acme);
    const tokens = await (await afterPassword(site.app, person, OFFLINE)).tokens();
    const { body } = await acme.api(`PUT ${on(acme, person, '/suspension')}`);
    expect(body).toEqual({ reach: 'account' });
    expect(gotIn(await afterPassword(site.app, person))).toBe(false);
    await acme.api(`DELETE ${on(acme, person, '/suspension')}`);
    expect(gotIn(await afterPassword(site.apps.acme, person))).toBe(true);
    await expect(site.app.refresh(tokens)).rejects.toMatchObject({ error: 'invalid_grant' });
  });

  test('gets its first passkey by the link alone', async () => {
    const person = await site.must('POST /accounts', { login: freshLogin(), tenant: 'acme' });
    const { body } = await acme.api(`POST ${on(acme, person, '/recovery-link')}`);
    expect(body.standsAlone).toBe(true);
    await (await openLink(body)).ceremony('Create a passkey', newPasskey(site));
    expect((await acme.api(`GET ${on(acme, person)}`)).body.methods).toContain('passkey');
  });

  test.each([
    ['joins another tenant', (person) => join(site, person, globex)],
    ['becomes an operator', ({ id }) => site.must(`PUT /operators/${id}`)],
    [
      'is removed and invited again',
      async (person) => {
        await acme.api(`DELETE ${on(acme, person)}`);
        await join(site, person, acme);
      },
    ],
  ])('is out of its hands once it %s', async (_, outgrow) => {
    const person = await signedIn(await managedPerson(site, acme));
    const earlier = (await acme.api(`POST ${on(acme, person, '/recovery-link')}`)).body;
    await outgrow(person);
    const later = await acme.api(`POST ${on(acme, person, '/recovery-link')}`);
    expect([later.status, later.body.url]).toEqual([409, undefined]);
    expect((await openLink(earlier)).controls).not.toContain('Create a passkey');
    const { body } = await acme.api(`PUT ${on(acme, person, '/suspension')}`);
    expect(body).toEqual({ reach: 'membership' });
    expect(gotIn(await afterPassword(site.app, person))).toBe(true);
  });

  test('is judged as it is written, not as it was first read', async () => {
    const { id } = await managedPerson(site, acme);
    let joined: Promise<unknown> | undefined;
    // The host's hook is asked after the account is read, and before it is written.
    async function tenantsOf() {
      joined ??= joinTenant(site.core, await findAccount(site.core, id), 'globex', 'member');
      await joined;
      return [];
    }
    const core = { ...site.core, hooks: { tenantsOf } };
    const authority = { kind: 'token', tenant: 'acme' };
    const outcome = await suspendMember.run({ acting: { core, authority }, slug: 'acme', id });
    expect(outcome).toEqual({ ok: true, reach: 'membership' });
    expect((await findAccount(site.core, id)).suspended).toBeUndefined();
  });

  test.each(['before', 'after'])(
    "stays under the operator's suspension, made %s the tenant's",
    async (order) => {
      const person = await managedPerson(site, acme);
      const path = on(acme, person, '/suspension');
      const both = [site.api, acme.api];
      for (const api of order === 'before' ? both : both.reverse()) await api(`PUT ${path}`);
      expect((await acme.api(`DELETE ${path}`)).body.code).toBe('suspended-by-operator');
      expect(gotIn(await afterPassword(site.app, person))).toBe(false);
      await site.must(`DELETE ${path}`);
      expect(gotIn(await afterPassword(site.apps.acme, person))).toBe(true);
    },
  );
});

describe('an invited account', () => {
  test.each([
    ['POST', '/sign-out', true],
    ['PUT', '/suspension', false],
    ['DELETE', '', false],
  ])("loses only the tenant's own apps to %s %s", async (method, action, mayReturn) => {
    const person = await invitedPerson(site, acme);
    const elsewhere = await (await person.browser.visit(site.app, OFFLINE)).tokens();
    const here = await (await person.browser.visit(site.apps.acme, OFFLINE)).tokens();
    await acme.api(`${method} ${on(acme, person, action)}`);

    await expect(site.apps.acme.refresh(here)).rejects.toMatchObject({ error: 'invalid_grant' });
    expect(gotIn(await person.browser.visit(site.apps.acme, { prompt: 'none' }))).toBe(false);
    expect((await site.app.refresh(elsewhere)).access_token).toBeTruthy();
    expect(gotIn(await person.browser.visit(site.app, { prompt: 'none' }))).toBe(true);
    expect(gotIn(await afterPasskey(site.apps.acme, person))).toBe(mayReturn);
  });

  test('shows one tenant nothing of another', async () => {
    const person = await join(site, await invitedPerson(site, globex), acme);
    await person.browser.visit(site.apps.acme);
    await person.browser.visit(site.app);
    await openAccount(site, person.browser);
    await person.browser.post('/account/apps/revoke', { csrf: person.browser.csrf, app: 'acme' });
    await acme.api(`PUT ${on(acme, person, '/suspension')}`);
    await site.must(`PUT /operators/${person.id}`);
    const member = await globex.api(`GET ${on(globex, person)}`);
    const events = await globex.api(`GET /tenants/globex/events?accountId=${person.id}`);
    expect(member.body.suspended).toBe(false);
    expect(events.text).toContain('app-revoked');
    expect(member.text + events.text).not.toMatch(/acme|operator-added/);
  });
});

describe('an admin in the console', () => {
  test('cannot save a policy that locks them out', async () => {
    const { path, api } = await newTenant(site);
    const { browser } = await join(site, await appPerson(site), { path }, 'admin');
    const save = (fields) =>
      browser.post(`/admin${path}/policy`, { ...fields, csrf: browser.csrf });
    await browser.open(`/admin${path}/policy/preview?level=phr&graceDays=0`);
    expect(browser.alert).toMatch(/lock you out/);
    expect(browser.controls).not.toContain('Save policy');
    for (const fields of [
      { level: 'phr' },
      { level: 'mfa', adminLevel: 'phr' },
      { level: 'phrh', graceDays: '30' },
    ]) {
      expect((await save(fields)).alert).toMatch(/lock you out/);
    }
    expect((await api(`GET ${path}/policy`)).body).toEqual({ level: 'single' });
    expect((await save({ level: 'phr', graceDays: '7' })).notice).toBe('The policy is saved.');
  });

  test('hands out power only within ten minutes of signing in', async () => {
    const tenant = await newTenant(site);
    const { path } = tenant;
    const member = await managedPerson(site, tenant);
    const { browser, passkey } = await invitedPerson(site, tenant, 'admin');
    const { csrf } = await browser.open(`/admin${path}/policy/preview?level=mfa&graceDays=3`);
    const before = (await tenant.api(`GET ${path}/events`)).body;
    wait(11 * 60_000);
    for (const [to, fields] of [
      [on(tenant, member, '/recovery-link'), {}],
      [on(tenant, member, '/make-admin'), {}],
      [`${path}/tokens`, { name: 'late' }],
      [`${path}/invitations`, { role: 'admin' }],
      [`${path}/new-account`, { login: freshLogin(), role: 'admin' }],
      [`${path}/policy`, { level: 'mfa', graceDays: '3' }],
    ]) {
      await browser.post(`/admin${to}`, { ...fields, csrf });
      expect(browser.controls, to).toContain('Sign in with a passkey');
    }
    expect((await tenant.api(`GET ${path}/events`)).body).toEqual(before);

    await browser.ceremony('Sign in with a passkey', passkey);
    expect(browser.notice).toMatch(/send it again/);
    await browser.press('Save policy');
    expect((await tenant.api(`GET ${path}/policy`)).body.level).toBe('mfa');
  });

  test('cannot issue their own recovery link, or suspend themselves', async () => {
    const admin = await invitedPerson(site, acme, 'admin');
    for (const action of ['/recovery-link', '/suspend']) {
      await admin.browser.post(`/admin${on(acme, admin, action)}`, { csrf: admin.browser.csrf });
      expect(admin.browser.alert).toMatch(/your own account/);
    }
  });
});

describe.each(ENGINES)('the last admin, on %s,', (engine) => {
  let own: typeof site;
  beforeAll(async () => {
    own = await startAdminSite({ engine });
  });
  afterAll(() => own.close());

  const newAdmin = ({ slug }) =>
    own.must('POST /accounts', { login: freshLogin(), tenant: slug, role: 'admin' });
  const WAYS = {
    removed: (t, admin) => t.api(`DELETE ${on(t, admin)}`),
    demoted: (t, admin) => t.api(`PUT ${on(t, admin, '/role')}`, { role: 'member' }),
    suspended: (t, admin) => t.api(`PUT ${on(t, admin, '/suspension')}`),
    async deleted(_, { id }) {
      const { reason } = await deleteAccount(own.core, await findAccount(own.core, id));
      return { body: { code: reason } };
    },
  };

  test.each(Object.keys(WAYS))('is not %s, also when all go at once', async (way) => {
    const tenant = await newTenant(own);
    const admins = await Promise.all([1, 2, 3, 4].map(() => newAdmin(tenant)));
    const answers = await Promise.all(admins.map((admin) => WAYS[way](tenant, admin)));
    expect(answers.flatMap(({ body }) => body?.code ?? [])).toEqual(['last-admin']);
    const { items } = (await tenant.api(`GET ${tenant.path}/members`)).body;
    expect(items.filter(({ role, suspended }) => role === 'admin' && !suspended)).toHaveLength(1);
  });

  test('is the last that the operator has not suspended', async () => {
    const tenant = await newTenant(own);
    const [first, second] = [await newAdmin(tenant), await newAdmin(tenant)];
    await own.must(`PUT /accounts/${first.id}/suspension`);
    expect((await WAYS.removed(tenant, second)).body).toMatchObject({
      code: 'last-admin',
      detail: expect.stringContaining(`Name of ${tenant.slug} would`),
    });
  });
});

test('a tenant cannot trap a member as its last admin, under a policy out of their reach', async () => {
  const tenant = await newTenant(site);
  const person = await invitedPerson(site, tenant);
  await tenant.api(`PUT ${on(tenant, person, '/role')}`, { role: 'admin' });
  await tenant.api(`PUT ${tenant.path}/policy`, { level: 'phrh' });
  expect(gotIn(await afterPasskey(site.app, person))).toBe(false);
  expect((await tenant.api(`DELETE ${on(tenant, person)}`)).body.code).toBe('last-admin');
  await (await openAccount(site, person.browser)).press(`Leave Name of ${tenant.slug}`);
  expect(gotIn(await afterPasskey(site.app, person))).toBe(true);
});
