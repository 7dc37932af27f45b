import { describe, expect, test } from 'vitest';
import {
  amend,
  NEW_PASSWORD,
  proveByCode,
  signedInAtAccount,
  startRecovery,
  verified,
} from '../account/steps.js';
import { accept, invitedPerson, join, operatorPerson } from '../admin/operator.js';
import { storedAccount } from '../support/outcomes.js';
import {
  afterPasskey,
  afterPassword,
  freshLogin,
  keyPerson,
  newPasskey,
  nextCode,
  openAccount,
  PASSWORD,
  saveCodes,
  setUpApp,
  wait,
} from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import { consoleAdmin, leave, recoverWith, tenantWithApp, useAdminSite } from './scene.js';

const site = useAdminSite();

async function inTwoTenants() {
  const [acme, beta] = [await tenantWithApp(site, { level: 'phr' }), await tenantWithApp(site)];
  const kim = await join(site, await join(site, await keyPerson(site), beta), acme);
  const { url } = (await beta.to(kim, 'POST /recovery-link')).body;
  return { acme, beta, kim, url };
}

describe("a recovery that counts one tenant's link", () => {
  test('gets nobody into another tenant, until its admin confirms the member', async () => {
    const { acme, beta, kim, url } = await inTwoTenants();
    const holder = await recoverWith(site, kim, url);
    expect(holder.warned).toBe(true);
    expect(holder.browser.text).toContain('On hold');
    expect((await (await afterPasskey(beta.app, holder)).claims()).acr).toBe('phr');
    expect((await afterPasskey(acme.app, holder)).param('error_description')).toMatch(/on hold/);
    const silent = await holder.browser.tab().visit(acme.app, { prompt: 'none' });
    expect(silent.param('error')).toBe('access_denied');
    const shared = await afterPasskey(site.app, holder, { scope: 'openid tenants' });
    expect((await site.app.userinfo(await shared.tokens())).tenants).toEqual([
      { slug: beta.slug, role: 'member' },
    ]);

    expect(await acme.list('holds')).toMatchObject([{ id: kim.id, onHold: true }]);
    expect(await beta.list('holds')).toEqual([]);
    expect((await beta.to(kim, 'POST /confirm')).body.code).toBe('not-on-hold');
    expect((await acme.to(kim, 'POST /confirm')).status).toBe(204);
    expect((await (await afterPasskey(acme.app, holder)).claims()).acr).toBe('phr');
    expect(JSON.stringify(await acme.list('events'))).not.toContain(beta.slug);
  });

  test('is confirmed in the console, by another admin', async () => {
    const { acme, kim, url } = await inTwoTenants();
    const admin = await consoleAdmin(site, acme);
    await acme.to(kim, 'PUT /role', { role: 'admin' });
    const holder = await recoverWith(site, kim, url);
    expect((await holder.browser.open(`/admin${acme.path}`)).status).toBe(403);
    expect((await admin.open('')).text).toMatch(new RegExp(`On hold.*${kim.login}`));
    expect((await admin.act(kim, 'confirm')).notice).toBe(`${kim.login} is confirmed.`);
    expect((await holder.browser.open(`/admin${acme.path}`)).title).toBe('Members');
  });

  test('is not confirmed by the member, even one who has become an operator', async () => {
    const { acme, kim, url } = await inTwoTenants();
    const holder = await recoverWith(site, kim, url);
    await amend(site, kim, { operator: true });
    await holder.browser.open(`/admin${acme.path}/members/${kim.id}/confirm`);
    expect((await holder.browser.press('Confirm this member')).status).toBe(403);
    expect(await acme.member(kim)).toMatchObject({ onHold: true });
  });

  test('keeps its hold through leaving, lifting and a new invitation', async () => {
    const { acme, kim, url } = await inTwoTenants();
    const holder = await recoverWith(site, kim, url);
    await acme.to(kim, 'DELETE /suspension');
    await leave(holder, acme);
    await holder.browser.open((await site.must(`POST ${acme.path}/invitations`, {})).url);
    await holder.browser.press('Accept invitation');
    expect(await acme.member(kim)).toMatchObject({ onHold: true });
  });

  test("holds nothing when it is the operator's link instead", async () => {
    const { acme, beta, kim } = await inTwoTenants();
    const { url } = await site.must(`POST ${beta.path}/members/${kim.id}/recovery-link`);
    expect((await recoverWith(site, kim, url)).warned).toBe(false);
    expect(await acme.member(kim)).toMatchObject({ onHold: false });
  });

  test('is no proof for an operator', async () => {
    const beta = await tenantWithApp(site);
    const operator = await join(site, await operatorPerson(site), beta);
    expect((await beta.to(operator, 'POST /recovery-link')).body.code).toBe('link-needs-operator');

    const later = await invitedPerson(site, beta);
    const { url } = (await beta.to(later, 'POST /recovery-link')).body;
    await site.must(`PUT /operators/${later.id}`);
    expect((await new Visitor().open(url)).status).toBe(410);
  });
});

describe('an account that came through a tenant', () => {
  async function madeBy(tenant, more = {}) {
    const person = { login: freshLogin(), password: PASSWORD };
    const { body } = await tenant.api('POST /accounts', {
      ...person,
      ...more,
      tenant: tenant.slug,
    });
    return { ...person, ...body, browser: await signedInAtAccount(site, person) };
  }

  async function invitedElsewhere(person) {
    const acme = await tenantWithApp(site);
    await accept(person, await site.must(`POST ${acme.path}/invitations`, {}));
    return acme;
  }

  test("replaces the tenant's password before it joins another", async () => {
    const kim = await madeBy(await tenantWithApp(site));
    const adminsCopy = await signedInAtAccount(site, kim);
    wait(1000);
    kim.browser = await signedInAtAccount(site, kim);
    const acme = await invitedElsewhere(kim);
    expect(kim.browser.title).toBe('Make this account yours alone');
    expect(await acme.list('members')).toEqual([]);
    await kim.browser.press('Accept invitation', { password: PASSWORD });
    expect(kim.browser.alert).toMatch(/password that you have now/);
    await kim.browser.press('Accept invitation', { password: NEW_PASSWORD });
    expect(kim.browser.notice).toMatch(/You have joined/);

    expect((await afterPassword(acme.app, kim)).alert).toMatch(/not right|do not match|wrong/i);
    expect((await adminsCopy.visit(acme.app, { prompt: 'none' })).param('error')).toBe(
      'login_required',
    );
    const owner = await afterPassword(acme.app, { ...kim, password: NEW_PASSWORD });
    expect((await owner.claims()).sub).toBe(kim.id);
  });

  test('loses each key and app that its owner does not prove, and its recovery codes', async () => {
    const beta = await tenantWithApp(site);
    const { body } = await beta.api('POST /accounts', { login: freshLogin(), tenant: beta.slug });
    const link = async () => (await beta.to(body, 'POST /recovery-link')).body.url;
    const planted = await setUpApp(await recoverWith(site, body, await link()));
    const kim = await recoverWith(site, body, await link());
    const acme = await invitedElsewhere(kim);
    expect(kim.browser.text).toMatch(/Removed unless.*authenticator app is removed/);
    await kim.browser.press('Accept invitation');
    await saveCodes(kim);

    expect(await acme.member(kim)).toMatchObject({ methods: ['passkey', 'recovery-code'] });
    expect(kim.codes).toHaveLength(10);
    const lost = await startRecovery(site, { login: (await acme.member(kim)).login });
    expect((await proveByCode(planted, lost)).alert).toMatch(/not right/);
    expect((await afterPasskey(acme.app, planted)).alert).toBeDefined();
    expect((await (await afterPasskey(acme.app, kim)).claims()).sub).toBe(kim.id);
  });

  test('keeps what its owner proves', async () => {
    const kim = await setUpApp(await madeBy(await tenantWithApp(site)));
    const passkey = newPasskey(site);
    await kim.browser.ceremony('Add a passkey', passkey);
    wait(11 * 60_000);
    kim.browser = await (await openAccount(site, new Visitor())).ceremony(
      'Sign in with a passkey',
      passkey,
    );
    const acme = await invitedElsewhere(kim);
    await kim.browser.press('Verify', { code: nextCode(kim) });
    expect(kim.browser.text).not.toMatch(/removed/i);
    await kim.browser.press('Accept invitation', { password: NEW_PASSWORD });
    expect((await acme.member(kim)).methods).toEqual(expect.arrayContaining(['passkey', 'totp']));
  });

  test('cannot skip that by leaving first, or by a tenant made again', async () => {
    const beta = await tenantWithApp(site);
    const kim = await madeBy(beta);
    await leave(kim, beta);
    await site.must(`DELETE ${beta.path}`);
    wait(1000);
    await site.must('POST /tenants', { slug: beta.slug, name: 'Someone else' });
    await accept(kim, await site.must(`POST ${beta.path}/invitations`, {}));
    expect(kim.browser.title).toBe('Make this account yours alone');
  });

  test("is not reclaimed by the tenant's admin, alone or by the tenant's own invitation", async () => {
    const beta = await tenantWithApp(site);
    const kim = await madeBy(beta);
    const asAdmin = kim.browser;
    const reclaim = () =>
      asAdmin.post('/account/reclaim', { csrf: asAdmin.csrf, password: NEW_PASSWORD });
    await reclaim();
    await asAdmin.open((await beta.api(`POST ${beta.path}/invitations`, {})).body.url);
    await reclaim();
    await invitedElsewhere(kim);
    expect(kim.browser.title).toBe('Make this account yours alone');
  });

  test("stays one tenant's word when it is reclaimed from another's", async () => {
    const [beta, gamma] = [await tenantWithApp(site), await tenantWithApp(site)];
    const kim = await madeBy(beta);
    const [word] = (await storedAccount(site, kim)).tenantsWords;
    await amend(site, kim, { tenantsWords: [word, { tenant: gamma.slug, since: Date.now() }] });
    await accept(kim, await site.must(`POST ${beta.path}/invitations`, {}));
    await kim.browser.press('Accept invitation', { password: NEW_PASSWORD });
    expect((await storedAccount(site, kim)).tenantsWords).toEqual([word]);
  });

  test('loses an address that the tenant typed', async () => {
    const email = freshLogin();
    const kim = await madeBy(await tenantWithApp(site), { email });
    await invitedElsewhere(kim);
    expect(kim.browser.text).toContain(`Removed from the account: ${email}`);
    await kim.browser.press('Accept invitation', { password: NEW_PASSWORD });
    expect(JSON.stringify(await storedAccount(site, kim))).not.toContain(email);
  });

  test('verifies its login again, if that was verified since', async () => {
    const kim = await madeBy(await tenantWithApp(site));
    await kim.browser.press('Send again');
    await invitedElsewhere(await verified(site, kim));
    await kim.browser.press('Accept invitation', { password: NEW_PASSWORD });
    expect((await storedAccount(site, kim)).email).toBeUndefined();
    expect((await storedAccount(site, await verified(site, kim))).email).toBe(kim.login);
  });

  test("does not become an operator's as it is", async () => {
    const kim = await madeBy(await tenantWithApp(site));
    expect((await site.api(`PUT /operators/${kim.id}`)).body.code).toBe('owner-must-accept');
    await accept(kim, await site.must('POST /operator-link'));
    expect(kim.browser.title).toBe('Make this account yours alone');
    expect((await storedAccount(site, kim)).operator).toBeUndefined();
  });

  test("loses an address that the tenant's invitation verified", async () => {
    const beta = await tenantWithApp(site);
    const address = freshLogin();
    await beta.api(`POST ${beta.path}/invitations`, { address, mailOnly: true });
    const browser = await new Visitor().open((await site.mailbox.take(address)).link);
    const kim = { login: `kim${Date.now()}`, browser };
    await browser.press('Create an account');
    await browser.ceremony('Create a passkey', newPasskey(site), { login: kim.login });
    await saveCodes(kim);
    expect((await storedAccount(site, kim)).email).toBe(address);
    await invitedElsewhere(kim);
    await browser.press('Accept invitation');
    expect(await beta.list('events?type=email-removed')).toMatchObject([{ details: { address } }]);
    expect(JSON.stringify({ ...(await storedAccount(site, kim)), memberships: [] })).not.toContain(
      address,
    );
  });
});

describe("where a host's own tables give places", () => {
  const inHostsTeam = new Set();
  const hosted = useAdminSite({
    clients: { team: { tenant: 'team' } },
    tenantsOf: ({ id }) => (inHostsTeam.has(id) ? [{ slug: 'team', role: 'member' }] : []),
  });

  test("a tenant's password gets into none until the operator confirms, and its link is no proof", async () => {
    const beta = await tenantWithApp(hosted);
    const kim = { login: freshLogin(), password: PASSWORD };
    const { body } = await beta.api('POST /accounts', { ...kim, tenant: beta.slug });
    inHostsTeam.add(body.id);
    expect((await afterPassword(hosted.apps.team, kim)).param('error')).toBe('access_denied');
    expect((await beta.to(body, 'POST /recovery-link')).body.code).toBe('link-needs-operator');

    expect((await signedInAtAccount(hosted, kim)).text).toMatch(/On hold.*Ask the people who run/);
    expect((await beta.api(`POST /accounts/${body.id}/confirm`)).status).toBe(403);
    expect(await hosted.must(`GET /accounts/${body.id}`)).toMatchObject({ onHold: true });
    await hosted.must(`POST /accounts/${body.id}/confirm`);
    const owner = await afterPassword(hosted.apps.team, kim);
    expect((await owner.claims()).sub).toBe(body.id);
  });
});
