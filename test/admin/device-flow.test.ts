import { afterAll, beforeAll, expect, test } from 'vitest';
import { joinTenant } from '../../src/accounts/memberships/membership.js';
import { findAccount } from '../../src/accounts/repository.js';
import { freshLogin } from '../support/people.js';
import {
  DEVICE_GRANT,
  invitedPerson,
  newTenant,
  startAdminSite,
  withDeviceApp,
} from './operator.js';

let site: Awaited<ReturnType<typeof startAdminSite>>;
beforeAll(async () => {
  site = await startAdminSite(withDeviceApp('north'));
});
afterAll(() => site.close());

const WARNING = /phished whatever the factor, even with a passkey/;

/** A tenant with one member, and what its three figures say of the device flow. */
async function tenantWithMember() {
  const tenant = await newTenant(site);
  const { api, path, slug } = tenant;
  const { id } = await site.must('POST /accounts', { login: freshLogin(), tenant: slug });
  async function said() {
    const [one, list, adoption] = await Promise.all(
      [`members/${id}`, 'members', 'adoption'].map((page) => api(`GET ${path}/${page}`)),
    );
    return [...new Set([one.body, list.body.items[0], adoption.body].map((v) => v.deviceFlow))];
  }
  return { ...tenant, id, said };
}

function addApp(fields) {
  return site.must('POST /clients', { grant_types: [DEVICE_GRANT], response_types: [], ...fields });
}

test("the figures name a device flow of the tenant's own app or a shared one, and no other's", async () => {
  const [east, west] = [await tenantWithMember(), await tenantWithMember()];
  await site.must('POST /clients', { redirect_uris: ['https://app.example/callback'] });
  await addApp({ tenant: east.slug });
  expect([await east.said(), await west.said()]).toEqual([[true], [false]]);
  const shared = await addApp();
  expect(await west.said()).toEqual([true]);
  await site.must(`DELETE /clients/${shared.client_id}`);
  expect(await west.said()).toEqual([false]);
});

test("only the tenant's own policy closes it, since a member may leave another", async () => {
  const [east, west] = [await tenantWithMember(), await tenantWithMember()];
  await addApp({ tenant: east.slug });
  await joinTenant(site.core, await findAccount(site.core, east.id), west.slug, 'member');
  const policy = { level: 'single', forbidDeviceFlow: true };
  expect((await west.api(`PUT ${west.path}/policy`, policy)).body).toEqual(policy);
  expect(await east.said()).toEqual([true]);
  await east.api(`PUT ${east.path}/policy`, policy);
  expect(await east.said()).toEqual([false]);
});

test('the console warns of an app in the settings, until the policy forbids it', async () => {
  const north = await newTenant(site, 'north');
  const { browser, login } = await invitedPerson(site, north, 'admin');
  expect((await browser.open(`/admin${north.path}`)).text).toMatch(WARNING);
  expect((await browser.press(login)).text).toMatch(WARNING);
  await browser.open(`/admin${north.path}/policy/preview?level=single&forbidDeviceFlow=yes`);
  expect(browser.text).toContain('Forbid connecting a device by a code');
  await browser.press('Save policy');
  expect(browser.page.querySelector('[name=forbidDeviceFlow][checked]')).not.toBeNull();
  expect((await browser.press('Members')).text).not.toMatch(WARNING);
  expect((await browser.press(login)).text).not.toMatch(WARNING);
});
