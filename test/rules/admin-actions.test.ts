import { describe, expect, test } from 'vitest';
import { verified } from '../account/steps.js';
import { accept, join, managedPerson } from '../admin/operator.js';
import { MUST_ENROL } from '../support/outcomes.js';
import { afterPassword, freshLogin, openAccount, passwordPerson } from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import { consoleAdmin, tenantWithApp, useAdminSite } from './scene.js';

const site = useAdminSite();

test.each([
  ['only a password', (person) => person, /operator of this server/],
  ['a password and an address', (person) => verified(site, person), /reset the password by email/],
])('a link for a guest with %s is refused, with who can help', async (_, prepare, advice) => {
  const acme = await tenantWithApp(site);
  const guest = await join(site, await prepare(await passwordPerson(site)), acme);
  const { status, text } = await acme.to(guest, 'POST /recovery-link');
  expect([status, text]).toEqual([409, expect.stringMatching(advice)]);
  expect((await (await consoleAdmin(site, acme)).act(guest, 'recovery-link')).alert).toMatch(
    advice,
  );
  expect(await acme.list('recovery-links')).toEqual([]);
});

describe('a tenant that suspends and removes an account of its own', () => {
  async function shutOut(acme, person) {
    await acme.to(person, 'PUT /suspension');
    await acme.to(person, 'DELETE');
  }

  test('can lift that, and invite the person again', async () => {
    const [acme, other] = [await tenantWithApp(site), await tenantWithApp(site)];
    const kim = await managedPerson(site, acme);
    await shutOut(acme, kim);
    expect((await afterPassword(site.app, kim)).alert).toMatch(/suspended/);
    expect(await acme.list('barred')).toEqual([{ id: kim.id, login: kim.login }]);
    expect((await other.to(kim, 'DELETE /suspension')).status).toBe(404);
    expect((await acme.to(kim, 'POST /recovery-link')).status).toBe(404);

    const members = await (await consoleAdmin(site, acme)).open('');
    await members.press(`Lift the suspension ${kim.login}`);
    kim.browser = await openAccount(site, await afterPassword(site.app, kim));
    await accept(kim, await site.must(`POST ${acme.path}/invitations`, {}));
    expect(await acme.member(kim)).toMatchObject({ suspended: false, managed: false });
    expect(await acme.list('barred')).toEqual([]);
  });

  test("cannot lift the operator's suspension that way", async () => {
    const acme = await tenantWithApp(site);
    const kim = await managedPerson(site, acme);
    await shutOut(acme, kim);
    await site.must(`PUT /accounts/${kim.id}/suspension`);
    expect((await acme.to(kim, 'DELETE /suspension')).status).toBeGreaterThanOrEqual(400);
    expect((await afterPassword(site.app, kim)).alert).toMatch(/suspended/);
  });

  test('gets the login back only if nobody ever had a way in', async () => {
    const acme = await tenantWithApp(site);
    const create = (login) => acme.api('POST /accounts', { login, tenant: acme.slug });
    const [login, kim] = [freshLogin(), await managedPerson(site, acme)];
    await shutOut(acme, (await create(login)).body);
    await shutOut(acme, kim);
    expect((await create(login)).status).toBe(201);
    expect((await create(kim.login)).body.code).toBe('login-of-former-member');
  });
});

test.each([
  [{ level: 'phr' }, { level: 'phr' }],
  [{ level: 'phr' }, { level: 'mfa' }],
  [{ level: 'mfa' }, { level: 'mfa', adminLevel: 'mfa' }],
])('after %j was saved without a grace period, %j gives one', async (hasty, corrected) => {
  const acme = await tenantWithApp(site, { ...hasty, graceDays: 0 });
  const kim = await managedPerson(site, acme);
  const before = await afterPassword(acme.app, kim);
  expect([before.title, before.controls.includes('Not now')]).toEqual([MUST_ENROL, false]);
  const { body } = await acme.api(`PUT ${acme.path}/policy`, { ...corrected, graceDays: 14 });
  expect(Date.parse(body.graceUntil)).toBeGreaterThan(Date.now());
  const after = await (await afterPassword(acme.app, kim)).press('Not now');
  expect((await after.claims()).sub).toBe(kim.id);
});

describe('where sign-up is closed', () => {
  const closed = useAdminSite({ signUp: 'closed' });

  test('the admin is told who can accept, and a newcomer whom to ask', async () => {
    const acme = await tenantWithApp(closed);
    const { body } = await acme.api(`POST ${acme.path}/invitations`, { address: freshLogin() });
    expect(body.warning).toMatch(/only people who already have an account/);
    expect((await new Visitor().open(body.url)).text).toContain(
      `Ask the admin of Name of ${acme.slug}`,
    );
  });
});
