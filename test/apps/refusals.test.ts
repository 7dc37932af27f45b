import { describe, expect, it, vi } from 'vitest';
import { newTenant, operatorPerson } from '../admin/operator.js';
import { passkeyPerson, wait } from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import { DEVICE, refusedWith, startDevice, tokensOf, useApps } from './scene.js';

const site = useApps({
  clients: {
    app: { grant_types: ['authorization_code', 'refresh_token', DEVICE] },
    closed: { allowed_groups: ['north'] },
    busy: {},
    quiet: { grant_types: ['authorization_code', DEVICE] },
  },
});

const lineOf = ({ headers }) =>
  site.logs.filter(({ requestId }) => requestId === headers.get('x-request-id'));
const refusalsOf = async (id) => (await site.must(`GET /clients/${id}/refusals`)).items;
const APP = { client_id: 'app', client_secret: 'secret-of-app' };
const CODE = {
  grant_type: 'authorization_code',
  code: 'a-code-in-secret',
  redirect_uri: 'https://a.example/',
};

describe('one log line', () => {
  it.each([
    [
      'a wrong secret',
      { ...APP, ...CODE, client_secret: 'wrong-in-secret' },
      'app',
      'invalid_client',
      /invalid secret/,
    ],
    ['a wrong code', { ...APP, ...CODE }, 'app', 'invalid_grant', /code not found/],
    [
      'a wrong refresh token',
      { ...APP, grant_type: 'refresh_token', refresh_token: 'in-secret' },
      'app',
      'invalid_grant',
      /not found/,
    ],
    [
      'a grant that the client lacks',
      { ...APP, grant_type: 'client_credentials' },
      'app',
      'unauthorized_client',
      /grant type/,
    ],
    [
      'a misspelt client',
      { ...APP, ...CODE, client_id: 'apq' },
      undefined,
      'invalid_client',
      /not found: apq$/,
    ],
    [
      'a secret in the wrong field',
      { ...CODE, client_id: APP.client_secret, client_secret: 'app' },
      undefined,
      'invalid_client',
      /not found$/,
    ],
    [
      "a stored client's secret there",
      { ...CODE, client_id: 'sixteen-in-secret' },
      undefined,
      'invalid_client',
      /not found$/,
    ],
    [
      'a broken assertion',
      { ...CODE, client_assertion: `e30.${btoa('in-secret')}.x` },
      undefined,
      'invalid_request',
      /client_assertion/,
    ],
  ])('tells of %s, and of no secret', async (_, fields, client, error, cause) => {
    const lines = lineOf(await site.post('/token', fields));
    expect(lines).toMatchObject([
      { level: 40, path: '/token', error, cause: expect.stringMatching(cause) },
    ]);
    expect(lines[0].client).toBe(client);
    expect(JSON.stringify(lines)).not.toMatch(/in-secret|secret-of/);
  });

  it('does not quote what a parser could not read', async () => {
    const { url } = await site.app.request({ claims: 'in-secret' });
    const [{ cause }] = lineOf(await new Visitor().fetch(url));
    expect(cause).toBe('could not parse the claims parameter JSON');
  });

  it('tells of a wrong redirect address, which the page shows as text', async () => {
    const redirect_uri = 'https://user:in-secret@a.example/<b>cb</b>?key=in-secret';
    const browser = await new Visitor().visit(site.app, { redirect_uri });
    expect([browser.status, browser.page.querySelector('main b')]).toEqual([400, null]);
    expect(browser.text).toContain(redirect_uri);
    const [{ client, error, cause }] = lineOf(browser);
    expect([client, error]).toEqual(['app', 'invalid_redirect_uri']);
    expect(cause).toMatch(/: https:\/\/…@a\.example\/<b>cb<\/b>\?…$/);
  });

  it('tells of a refusal by the rule, on our page and at a refresh', async () => {
    const person = await passkeyPerson(site);
    const [{ client, cause }] = lineOf(await person.browser.visit(site.apps.closed));
    expect([client, cause]).toEqual(['closed', expect.stringContaining('allowed_groups')]);
    const tokens = await tokensOf(person, site.app, { scope: 'openid offline_access' });
    const tenant = await newTenant(site);
    await site.must(`PUT ${tenant.path}/policy`, { level: 'single', maxSessionMinutes: 5 });
    const invitation = await site.must(`POST ${tenant.path}/invitations`, {});
    await (await person.browser.open(invitation.url)).post('/account/invitation', {
      csrf: person.browser.csrf,
    });
    wait(600_000);
    await refusedWith(site.app.refresh(tokens), 'invalid_grant');
    expect(site.logs.at(-1).cause).toMatch(/no longer meets the policy: sign-in-needed/);
  });
});

describe("a client's page", () => {
  const refuse = (client_id, grant_type = 'client_credentials') =>
    site.post('/token', { client_id, client_secret: `secret-of-${client_id}`, grant_type });

  it('shows its last refusals to the operator, as text', async () => {
    await new Visitor().visit(site.apps.closed, { redirect_uri: 'https://a.example/<i>' });
    await refuse('closed');
    await refuse('closed');
    const { browser } = await operatorPerson(site);
    await (await browser.open('/admin/clients')).press('closed');
    expect(browser.text).toMatch(
      /unauthorized_client · token .* 2 times invalid_redirect_uri .*a\.example\/<i>/,
    );
  });

  it('has ten at most, of the last fortnight, and counts a flood', async () => {
    for (let n = 0; n < 12; n += 1)
      await new Visitor().visit(site.apps.busy, { redirect_uri: `https://a.example/${n}` });
    await Promise.all(Array.from({ length: 30 }, () => refuse('busy')));
    await vi.waitFor(async () => expect((await refusalsOf('busy'))[0].times).toBe(30));
    expect(await refusalsOf('busy')).toHaveLength(10);
    wait(15 * 24 * 3600_000);
    expect(await refusalsOf('busy')).toEqual([]);
  });

  it('leaves out what apps expect to hear', async () => {
    await new Visitor().visit(site.apps.quiet, { prompt: 'none' });
    await refusedWith((await startDevice(site.apps.quiet)).poll(), 'authorization_pending');
    expect(await refusalsOf('quiet')).toEqual([]);
  });

  it('has nothing of a deleted client with its ID', async () => {
    const metadata = { client_id: 'again', redirect_uris: [site.app.callback] };
    await site.must('POST /clients', metadata);
    await refuse('again');
    expect(await refusalsOf('again')).toHaveLength(1);
    await site.must('DELETE /clients/again');
    expect((await site.api('GET /clients/again/refusals')).status).toBe(404);
    await site.must('POST /clients', metadata);
    expect(await refusalsOf('again')).toEqual([]);
  });

  it('sets its groups and the device flow', async () => {
    const { browser } = await operatorPerson(site);
    const typed = {
      client_id: 'tool',
      public: 'yes',
      device: 'yes',
      allowed_groups: 'north:Site Ops\r\n\r\nsouth',
    };
    await (await browser.open('/admin/new-client')).press('Save', typed);
    expect(await site.must('GET /clients/tool')).toMatchObject({
      grant_types: [DEVICE],
      allowed_groups: ['north:Site Ops', 'south'],
    });
  });
});
