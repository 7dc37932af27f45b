import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { findClaimant } from '../../src/accounts/repository.js';
import { admitGuess } from '../../src/accounts/sign-in/throttle.js';
import { startMailbox } from '../support/mailbox.js';
import { afterPassword, passwordPerson, setUpApp, wait } from '../support/people.js';
import {
  apiOf,
  invitedPerson,
  join,
  managedPerson,
  newTenant,
  operatorPerson,
  startAdminSite,
} from './operator.js';

let mailbox: Awaited<ReturnType<typeof startMailbox>>;
let site: Awaited<ReturnType<typeof startAdminSite>>;
beforeAll(async () => {
  mailbox = await startMailbox();
  site = await startAdminSite({ mail: mailbox.settings });
});
afterEach(() => vi.useRealTimers());
afterAll(async () => {
  await site.close();
  await mailbox.close();
});

const secretOn = ({ page }) => page.querySelector('[data-secret]')?.text;

async function inConsole(page = '') {
  const tenant = await newTenant(site);
  const { browser } = await invitedPerson(site, tenant, 'admin');
  await browser.open(`/admin${tenant.path}${page}`);
  return { ...tenant, browser };
}

function upload(browser, bytes) {
  const { action, fields } = browser.submission('Upload and invite');
  const body = new FormData();
  body.set('csrf', fields.csrf);
  body.set('file', new Blob([bytes]), 'people.csv');
  return browser.open(action, { method: 'POST', body });
}

test('an admin with only a password enrols on the way in, and a member is not made to', async () => {
  const tenant = await newTenant(site);
  const member = await join(site, await passwordPerson(site), tenant);
  expect((await member.browser.open('/admin')).status).toBe(403);
  const admin = await join(site, await passwordPerson(site), tenant, 'admin');
  await setUpApp(admin, await admin.browser.open('/admin'));
  expect(admin.browser.title).toBe('Members');
});

test('a list is invited whole, by mail, or not at all', async () => {
  const { browser, path, api } = await inConsole('/invitations');
  const open = async () => (await api(`GET ${path}/invitations`)).body.items;
  await upload(browser, 'email,role\nkim@example.com,member\n<b>nobody,member\n');
  expect(browser.alert).toMatch(/Nobody was invited/);
  expect(browser.text).toMatch(/Line 3 .*<b>nobody/);
  await upload(browser, Array.from({ length: 501 }, (_, i) => `p${i}@example.com`).join('\n'));
  expect(browser.alert).toMatch(/500 addresses at most/);
  expect(await open()).toEqual([]);

  const sheet = '\ufeffE-Mail\tRole\r\nkim@example.com\tAdmin\r\nlee@example.com\t\r\n';
  await upload(browser, Buffer.from(sheet, 'utf16le'));
  expect(browser.notice).toBe('2 people are invited.');
  expect(await open()).toMatchObject([{ role: 'admin' }, { address: 'lee@example.com' }]);
  expect((await mailbox.take('lee@example.com')).link).toContain('/invitation/');
  expect((await upload(browser.tab(), 'x'.repeat(140_000))).status).toBe(413);
  const garbled = { method: 'POST', body: 'not a form' };
  expect((await browser.open(`/admin${path}/invitations/list`, garbled)).status).toBe(400);
});

test('a token is shown once, and a reload makes no other', async () => {
  const { browser, path } = await inConsole('/tokens');
  const api = apiOf(site, secretOn(await browser.press('Create token', { name: 'Sync' })));
  expect(secretOn(await browser.open(browser.url))).toBeUndefined();
  expect((await api(`GET ${path}/tokens`)).body.items).toHaveLength(2);
  await browser.press('Revoke Sync');
  expect((await api(`GET ${path}`)).status).toBe(401);
});

test('a wrong field is explained, and what was typed is kept', async () => {
  const { browser, path } = await inConsole();
  await browser.open(`/admin${path}/policy/preview?level=phr&aaguids=yubikey&graceDays=3`);
  expect(browser.alert).toMatch(/AAGUIDs/);
  expect(browser.page.querySelector('textarea').text).toBe('yubikey');
  await browser.open(`/admin${path}/new-account`);
  await browser.press('Create account', { login: '"><i>x', password: 'too short' });
  expect(browser.alert).toMatch(/15 characters/);
  expect(browser.submission('Create account').fields).toMatchObject({
    login: '"><i>x',
    password: '',
  });
  await browser.press('Create account');
  expect(browser.title).toBe('"><i>x');
  expect(browser.page.querySelector('i')).toBeNull();
});

test('paging keeps the search', async () => {
  const { browser, slug, path } = await inConsole();
  const logins = Array.from({ length: 51 }, (_, i) => `paged-${100 + i}`);
  await Promise.all(logins.map((login) => site.must('POST /accounts', { login, tenant: slug })));
  await browser.open(`/admin${path}?search=paged`);
  await browser.press('Next page');
  expect(browser.page.querySelectorAll('tbody th').map(({ text }) => text)).toEqual(['paged-150']);
});

test('groups are made, filled, renamed and deleted, whatever their names', async () => {
  const tenant = await inConsole('/groups');
  const { browser, slug } = tenant;
  const [kim, stranger] = [await managedPerson(site, tenant), await passwordPerson(site)];
  const name = '<b>R&D/"EU" 100%?#';
  await browser.press('Create group', { name: 'Admin' });
  expect(browser.alert).toMatch(/admin role/);
  expect(browser.submission('Create group').fields.name).toBe('Admin');
  await browser.press('Create group', { name });
  expect(browser.page.querySelector('td code').text).toBe(`${slug}:${name}`);
  expect(browser.page.querySelector('b')).toBeNull();

  await browser.press(name);
  for (const member of [stranger.login, kim.login.slice(0, -1)]) {
    expect((await browser.press('Add to group', { member })).alert).toMatch(/no such member/);
  }
  await browser.press('Add to group', { member: ` ${kim.login.toUpperCase()}` });
  expect((await browser.tab().press('Export as CSV')).html).toContain(kim.id);
  await (await browser.press(kim.login)).press(`Remove from group ${name}`);
  expect(browser.notice).toMatch(/no longer in the group/);
  const group = browser.page.querySelectorAll('#group option')[1].getAttribute('value');
  await (await browser.press('Add to group', { group })).press(name);
  await browser.press('Rename', { name: '__proto__' });
  expect([browser.title, browser.controls.includes(kim.login)]).toEqual(['__proto__', true]);

  const stale = await browser.tab().press('Delete group');
  await (await browser.press('Delete group')).press('Delete group');
  expect(browser.text).toContain('There are no groups yet.');
  await browser.press('Create group', { name: '__proto__' });
  expect((await stale.press('Delete group')).status).toBe(404);
});

test('what can hand out a role through a group needs a recent sign-in', async () => {
  const tenant = await inConsole();
  const { browser, path } = tenant;
  const { login } = await managedPerson(site, tenant);
  const { id } = await site.must(`POST ${path}/groups`, { name: 'Sales' });
  await browser.open(`/admin${path}/groups/${id}`);
  const confirming = await browser.tab().press('Delete group');
  wait(11 * 60_000);
  const pages = [
    await browser.tab().press('Add to group', { member: login }),
    await browser.tab().press('Rename', { name: 'Owners' }),
    await confirming.press('Delete group'),
  ];
  for (const page of pages) expect(page.controls).toContain('Sign in with a passkey');
  expect((await site.must(`GET ${path}/groups/Sales/members`)).items).toEqual([]);
});

test('the last day of a filter is included', async () => {
  const { browser, path } = await inConsole();
  const [{ at }] = (await site.must(`GET ${path}/events?type=tenant-created`)).items;
  await browser.open(`/admin${path}/events?since=${at.slice(0, 10)}&until=${at.slice(0, 10)}`);
  expect(browser.text).toContain('Organisation created');
  expect((await browser.press('Export as CSV')).html).toContain('"tenant-created"');
});

test('editing an app keeps the settings that the form does not show', async () => {
  const { browser } = await operatorPerson(site);
  const client = { redirect_uris: ['https://a.example/cb'], client_uri: 'https://a.example' };
  await site.must('POST /clients', {
    ...client,
    client_id: 'https://a.example/id',
    min_level: 'mfa',
  });
  await browser.open('/admin/clients');
  await browser.press('https://a.example/id');
  await browser.press('Save', { redirect_uris: 'https://a.example/1\r\nhttps://a.example/2' });
  const saved = await site.must(`GET /clients/${encodeURIComponent('https://a.example/id')}`);
  expect(saved).toMatchObject({
    ...client,
    redirect_uris: [expect.any(String), expect.any(String)],
  });
  expect(saved.min_level).toBeUndefined();
});

test('the operator switches a password on again', async () => {
  const person = await managedPerson(site, await newTenant(site));
  const claimant = await findClaimant(site.core, person.login);
  for (let guess = 0; guess < 100; guess += 1) {
    wait(3_600_000);
    await admitGuess(site.core, claimant, 'password');
  }
  expect((await afterPassword(site.app, person)).alert).toMatch(/switched off/);
  const { browser } = await operatorPerson(site);
  expect((await browser.open(`/admin/accounts/${person.id}`)).text).toMatch(/Switched off/);
  await (await browser.press('Forget wrong tries')).press('Forget wrong tries');
  expect((await afterPassword(site.app, person)).param('code')).toBeTruthy();
});
