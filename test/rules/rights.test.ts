import { describe, expect, test } from 'vitest';
import { DAY, MINUTE } from '../../src/runtime/clock.js';
import { followLink, proveByCode, startRecovery } from '../account/steps.js';
import {
  accept,
  apiOf,
  invitedPerson,
  managedPerson,
  operatorPerson,
  startAdminSite,
} from '../admin/operator.js';
import { bindable, expectNothingBinds } from '../recovery/attempts.js';
import { INVALID_GRANT } from '../support/outcomes.js';
import { afterPasskey, passkeyPerson, wait } from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { storeUrl } from '../support/stores.js';
import { Visitor } from '../support/visitor.js';
import {
  consoleAdmin,
  DEAD_INVITATION,
  DEAD_LINK,
  leave,
  newApp,
  recoverWith,
  secretOn,
  tenantWithApp,
  titleAt,
  useAdminSite,
} from './scene.js';

const site = useAdminSite();

async function staffed() {
  const acme = await tenantWithApp(site);
  return { acme, admin: await consoleAdmin(site, acme), kim: await managedPerson(site, acme) };
}

const ENDINGS = {
  'is removed': (acme, admin) => acme.to(admin, 'DELETE'),
  'is made a member': (acme, admin) => acme.to(admin, 'PUT /role', { role: 'member' }),
  'is suspended': (acme, admin) => acme.to(admin, 'PUT /suspension'),
  leaves: (acme, admin) => leave(admin, acme),
  'is suspended by the operator': (_, { id }) => site.must(`PUT /accounts/${id}/suspension`),
  'is deleted': (_, { id }) => site.must(`DELETE /accounts/${id}`),
  'is removed, and made an operator': async (acme, admin) => {
    await acme.to(admin, 'DELETE');
    await site.must(`PUT /operators/${admin.id}`);
  },
  'loses the role and gets it back': async (acme, admin) => {
    await acme.to(admin, 'PUT /role', { role: 'member' });
    await acme.to(admin, 'PUT /role', { role: 'admin' });
  },
};

test.each(Object.keys(ENDINGS))('what an admin gave is void once the admin %s', async (ending) => {
  const { acme, admin, kim } = await staffed();
  const [link, invitation] = [await admin.linkFor(kim), await admin.invite('admin')];
  const token = await admin.makeToken();
  const byToken = (await token(`POST ${acme.path}/members/${kim.id}/recovery-link`)).body.url;
  const underWay = await followLink(await admin.linkFor(kim));
  expect(await titleAt(link)).toBe('Recover your account');

  await ENDINGS[ending](acme, admin);
  expect([await titleAt(link), await titleAt(byToken)]).toEqual([DEAD_LINK, DEAD_LINK]);
  expect(await titleAt(invitation)).toBe(DEAD_INVITATION);
  await expectNothingBinds(site, kim, underWay);
  expect((await token(`POST ${acme.path}/invitations`, {})).body.code).toBe('token-lapsed');
  expect(await acme.list('recovery-links')).toMatchObject(Array(3).fill({ void: true }));
  expect(await acme.list('invitations')).toMatchObject([{ issuer: admin.login, void: true }]);
});

describe('a recovery link', () => {
  test('is listed and withdrawn, by its own tenant or the operator', async () => {
    const { acme, admin, kim } = await staffed();
    const other = await tenantWithApp(site);
    const url = await admin.linkFor(kim);
    const [listed] = await acme.list('recovery-links');
    expect(listed).toMatchObject({ login: kim.login, issuer: admin.login, void: false });
    expect(JSON.stringify(listed)).not.toContain(url.split('/').at(-1));
    expect(await other.list('recovery-links')).toEqual([]);
    expect((await other.api(`DELETE ${other.path}/recovery-links/${listed.id}`)).status).toBe(404);
    await (await admin.open('/recovery-links')).press(`Withdraw ${kim.login}`);
    expect(await titleAt(url)).toBe(DEAD_LINK);

    const second = await admin.linkFor(kim);
    const { items } = await site.must(`GET /recovery-links?accountId=${kim.id}`);
    await site.must(`DELETE /recovery-links/${items[0].id}`);
    expect(await titleAt(second)).toBe(DEAD_LINK);
    expect(await acme.list('events?type=recovery-link-revoked')).toHaveLength(2);
  });

  test('can be withdrawn until it has bound something, and works in one browser only', async () => {
    const { acme, kim } = await staffed();
    const issue = async () => (await acme.to(kim, 'POST /recovery-link')).body;
    const { id, url } = await issue();
    const browsers = await Promise.all([1, 2, 3].map(() => new Visitor().open(url)));
    await Promise.all(browsers.map((browser) => browser.press('Continue')));
    const [underWay, ...others] = browsers.filter(({ title }) => title !== DEAD_LINK);
    expect([others, await titleAt(url)]).toEqual([[], DEAD_LINK]);
    expect(await acme.list('recovery-links')).toMatchObject([{ id, opened: true }]);
    await acme.api(`DELETE ${acme.path}/recovery-links/${id}`);
    await expectNothingBinds(site, kim, underWay);

    await recoverWith(site, kim, (await issue()).url);
    expect(await acme.list('recovery-links')).toEqual([]);
  });

  test('does not come back when the suspension of its target is lifted', async () => {
    const acme = await tenantWithApp(site);
    const guest = await invitedPerson(site, acme);
    const { url } = (await acme.to(guest, 'POST /recovery-link')).body;
    await acme.to(guest, 'PUT /suspension');
    await acme.to(guest, 'DELETE /suspension');
    expect(await titleAt(url)).toBe(DEAD_LINK);
  });

  test('is void once the token that issued it is revoked', async () => {
    const { acme, kim } = await staffed();
    const { url } = (await acme.to(kim, 'POST /recovery-link')).body;
    await site.must(`DELETE ${acme.path}/tokens/${acme.tokenId}`);
    expect(await titleAt(url)).toBe(DEAD_LINK);
  });

  test("is void once the operator's token that issued it is replaced", async () => {
    const url = storeUrl();
    const before = await startAdminSite({ url });
    const { id } = await before.must('POST /accounts', { login: 'kim' });
    const { pathname } = new URL((await before.must(`POST /accounts/${id}/recovery-link`)).url);
    const after = await startAdminSite({ url, adminToken: 'the-next-token-of-the-operator' });
    const titles = [
      await titleAt(before.issuer + pathname),
      await titleAt(after.issuer + pathname),
    ];
    await Promise.all([before.close(), after.close()]);
    expect(titles).toEqual(['Recover your account', DEAD_LINK]);
  });

  test('is void once the operator who issued it is none', async () => {
    const { kim } = await staffed();
    const { browser, id } = await operatorPerson(site);
    await operatorPerson(site);
    await browser.open(`/admin/accounts/${kim.id}/recovery-link`);
    const url = secretOn(await browser.press(browser.title));
    await site.must(`DELETE /operators/${id}`);
    expect(await titleAt(url)).toBe(DEAD_LINK);
  });
});

describe('an invitation', () => {
  test('does not bring back the admin who made it, was suspended and left', async () => {
    const { acme, admin } = await staffed();
    const url = await admin.invite('admin');
    await acme.to(admin, 'PUT /suspension');
    await leave(admin, acme);
    await accept(admin, { url });
    expect((await acme.to(admin, 'GET')).status).toBe(404);
  });

  test.each([
    ['removed', 'DELETE', undefined, undefined],
    ['made a member', 'PUT /role', { role: 'member' }, 'member'],
  ])('from another admin gives nothing back to one who was %s', async (_, route, json, role) => {
    const { acme, admin } = await staffed();
    const invitation = await site.must(`POST ${acme.path}/invitations`, { role: 'admin' });
    await acme.to(admin, route, json);
    await accept(admin, invitation);
    expect(admin.browser.alert).toMatch(/issued before you were/);
    expect((await acme.member(admin)).role).toBe(role);
  });

  test.each([
    ['removed', 'DELETE'],
    ['suspended', 'PUT /suspension'],
    ['made a member', 'PUT /role', { role: 'member' }],
  ])(
    'to the address of someone who is %s is void, for a new account too',
    async (_, route, json) => {
      const { acme, admin, kim } = await staffed();
      const invite = ({ login }) =>
        site.must(`POST ${acme.path}/invitations`, { address: login, role: 'admin' });
      const [own, anothers] = [await invite(admin), await invite(kim)];
      await acme.to(admin, route, json);
      expect(await titleAt(own.url)).toBe(DEAD_INVITATION);
      expect(await titleAt(anothers.url)).toMatch(/^Join/);
    },
  );

  test('ends no suspension, though the member left in between', async () => {
    const acme = await tenantWithApp(site);
    const kim = await invitedPerson(site, acme);
    await acme.to(kim, 'PUT /suspension');
    await leave(kim, acme);
    await accept(kim, await site.must(`POST ${acme.path}/invitations`, {}));
    expect(await acme.member(kim)).toMatchObject({ suspended: true });
    expect((await afterPasskey(acme.app, kim)).param('error')).toBe('access_denied');
  });
});

describe('an API token', () => {
  test('that has lost its issuer only reads and suspends, until it is adopted', async () => {
    const { acme, admin, kim } = await staffed();
    const token = await admin.makeToken();
    const invitation = (await token(`POST ${acme.path}/invitations`, {})).body;
    await acme.to(admin, 'DELETE');
    const member = `${acme.path}/members/${kim.id}`;
    const statuses = async (...routes) =>
      (await Promise.all(routes.map((route) => token(route)))).map(({ status }) => status);
    expect(await statuses(`GET ${member}`, `PUT ${member}/suspension`)).toEqual([200, 200]);
    expect(await statuses(`DELETE ${member}/suspension`, `DELETE ${member}`)).toEqual([403, 403]);
    const { id } = (await acme.list('tokens')).find(({ state }) => state === 'lapsed');
    expect((await token(`POST ${acme.path}/tokens/${id}/adopt`)).status).toBe(403);
    expect((await acme.api(`POST ${acme.path}/tokens/${id}/adopt`)).body.code).toBe('not-by-token');

    const heir = await consoleAdmin(site, acme);
    await (await heir.open('/tokens')).press('Adopt Sync');
    expect(await statuses(`DELETE ${member}/suspension`)).toEqual([200]);
    expect(await titleAt(invitation.url)).toMatch(/^Join/);
    await acme.to(heir, 'DELETE');
    expect(await statuses(`DELETE ${member}`)).toEqual([403]);
  });

  test('is offered for adoption as its issuer is removed', async () => {
    const { acme, admin } = await staffed();
    await admin.makeToken();
    const heir = await consoleAdmin(site, acme);
    const page = await heir.open(`/members/${admin.id}/remove`);
    expect(page.text).toContain('Adopt the token Sync');
    const box = page.page.querySelector('[type=checkbox]').getAttribute('name');
    await heir.act(admin, 'remove', { [box]: 'yes' });
    const token = (await acme.list('tokens')).find(({ name }) => name === 'Sync');
    expect(token).toMatchObject({ state: 'live', issuer: { login: heir.login } });
  });

  test('shows its last use, and ends at its expiry with what it issued', async () => {
    const acme = await tenantWithApp(site);
    const create = (expiresAt) =>
      site.api(`POST ${acme.path}/tokens`, { name: 'Brief', expiresAt });
    expect((await create('2020-01-01')).body.code).toBe('expiry-past');
    const { body } = await create(new Date(Date.now() + DAY).toISOString());
    const listed = async () => (await acme.list('tokens')).find(({ id }) => id === body.id);
    expect((await listed()).lastUsedAt).toBeUndefined();
    const token = apiOf(site, body.token);
    const { url } = (await token(`POST ${acme.path}/invitations`, {})).body;
    expect(Date.now() - Date.parse((await listed()).lastUsedAt)).toBeLessThan(MINUTE);
    wait(DAY);
    expect((await token(`GET ${acme.path}`)).status).toBe(401);
    expect([(await listed()).state, await titleAt(url)]).toEqual(['expired', DEAD_INVITATION]);
  });
});

describe('nothing comes back with its name', () => {
  test('of a deleted tenant', async () => {
    const acme = await tenantWithApp(site);
    const [kim, lee] = [await invitedPerson(site, acme), await invitedPerson(site, acme)];
    const link = await site.must(`POST ${acme.path}/members/${kim.id}/recovery-link`);
    const invitation = await site.must(`POST ${acme.path}/invitations`, {});
    await acme.to(lee, 'PUT /suspension');
    await leave(lee, acme);
    await site.must(`DELETE /clients/${acme.app.id}`);
    await site.must(`DELETE ${acme.path}`);
    wait(1000);
    const again = await tenantWithApp(site, undefined, acme.slug);

    expect((await acme.api(`GET ${acme.path}`)).status).toBe(401);
    expect(await titleAt(invitation.url)).toBe(DEAD_INVITATION);
    for (const what of ['members', 'barred', 'invitations', 'recovery-links']) {
      expect(await again.list(what), what).toEqual([]);
    }
    for (const person of [kim, lee]) {
      await accept(person, await site.must(`POST ${acme.path}/invitations`, {}));
      expect(await again.member(person)).toMatchObject({ suspended: false });
    }
    expect(await titleAt(link.url)).toBe(DEAD_LINK);
  });

  test('of a deleted client', async () => {
    const metadata = { client_id: 'made-again', skip_consent: false };
    const first = await newApp(site, metadata);
    const kim = await passkeyPerson(site);
    await (await kim.browser.visit(first, OFFLINE)).press('Allow');
    const tokens = await kim.browser.tokens();
    await site.must('DELETE /clients/made-again');
    wait(2000);
    const second = await newApp(site, metadata);

    expect(await second.introspect(tokens.access_token)).toEqual({ active: false });
    await expect(second.userinfo(tokens)).rejects.toMatchObject({ status: 401 });
    await expect(second.refresh(tokens)).rejects.toMatchObject(INVALID_GRANT);
    expect((await kim.browser.visit(second)).controls).toContain('Allow');
  });
});

test.each([
  ['a member', ['passkey', 'password'], (acme) => invitedPerson(site, acme)],
  ["no tenant's admin", [], (acme) => invitedPerson(site, acme, 'admin')],
  ['no operator', [], () => operatorPerson(site)],
])('one recovery code alone recovers %s', async (_, offered, make) => {
  const person = await make(await tenantWithApp(site));
  const browser = await proveByCode(person, await startRecovery(site, person));
  expect(bindable(browser).length > 0).toBe(offered.length > 0);
  if (offered.length === 0) await expectNothingBinds(site, person, browser);
});
