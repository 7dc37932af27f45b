import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { csvCell } from '../../src/admin/operation/csv.js';
import { tenantDocuments } from '../../src/tenants/tenant.js';
import { afterPassword, appPerson, freshLogin } from '../support/people.js';
import { relyingParty } from '../support/relying-party.js';
import { Visitor } from '../support/visitor.js';
import { invitedPerson, join, managedPerson, newTenant, startAdminSite } from './operator.js';

let site: Awaited<ReturnType<typeof startAdminSite>>;
beforeAll(async () => {
  site = await startAdminSite({ clients: { fixed: { tenant: 'fixed' } } });
});
afterAll(() => site.close());

const redirect_uris = ['https://app.example/callback'];

describe('a slug that is made again', () => {
  test.each([
    ['was deleted', ({ path }) => site.must(`DELETE ${path}`)],
    ['was being deleted in a crash', ({ slug }) => tenantDocuments(site).remove(slug)],
  ])('inherits nothing from a tenant that %s', async (_, remove) => {
    const old = await newTenant(site);
    const { slug, path } = old;
    const person = await managedPerson(site, old, 'admin');
    const invitation = await site.must(`POST ${path}/invitations`, {});
    const link = (await old.api(`POST ${path}/members/${person.id}/recovery-link`)).body;
    const { client_id } = await site.must('POST /clients', { tenant: slug, redirect_uris });
    await site.must(`PUT ${path}/policy`, { level: 'phr' });
    await remove(old);
    expect((await old.api('GET /tenants')).status).toBe(401);

    const made = await site.must('POST /tenants', { slug, name: 'The next' });
    expect(made.policy).toEqual({ level: 'single' });
    for (const list of ['members', 'tokens', 'invitations']) {
      expect((await site.must(`GET ${path}/${list}`)).items).toEqual([]);
    }
    const { items } = await site.must(`GET ${path}/events?since=2000-01-01`);
    expect(items).toMatchObject([{ type: 'tenant-created', details: { name: 'The next' } }]);
    expect((await old.api(`GET ${path}`)).status).toBe(401);
    expect((await new Visitor().open(invitation.url)).status).toBe(410);
    expect((await new Visitor().open(link.url)).status).toBe(410);
    expect(await site.provider.Client.find(client_id)).toBeUndefined();
    expect((await (await afterPassword(site.app, person)).claims()).sub).toBe(person.id);
  });

  test('cannot inherit a client in the settings, which stops the deletion', async () => {
    const { path } = await newTenant(site, 'fixed');
    expect((await site.api(`DELETE ${path}`)).body.code).toBe('tenant-in-settings');
  });

  test('takes nothing from a tenant that still has it', async () => {
    const tenant = await newTenant(site);
    await managedPerson(site, tenant);
    expect((await site.api('POST /tenants', { slug: tenant.slug, name: 'A' })).status).toBe(409);
    expect((await tenant.api(`GET ${tenant.path}/members`)).body.items).toHaveLength(1);
  });
});

test('the preview sorts members by what a policy would mean for them, and saves nothing', async () => {
  const tenant = await newTenant(site);
  const { path, api } = tenant;
  await site.must('POST /accounts', { login: 'nothing', tenant: tenant.slug });
  await managedPerson(site, tenant, 'member', 'password');
  await join(site, await appPerson(site, 'app'), tenant, 'admin');
  const { login: passkey } = await invitedPerson(site, tenant);
  async function preview(policy) {
    const { complies, willEnrol, needsHelp } = (await api(`POST ${path}/policy/preview`, policy))
      .body;
    return [complies, willEnrol, needsHelp].map(({ sample }) => sample.map(({ login }) => login));
  }
  expect(await preview({ level: 'mfa' })).toEqual([['app', passkey], ['password'], ['nothing']]);
  expect(await preview({ level: 'single', adminLevel: 'phr', graceDays: 9 })).toEqual([
    ['password', passkey],
    ['app'],
    ['nothing'],
  ]);
  expect(await preview({ level: 'phrh' })).toEqual([
    [],
    [],
    ['app', 'nothing', 'password', passkey],
  ]);
  expect((await api(`GET ${path}/policy`)).body).toEqual({ level: 'single' });
  expect((await api(`GET ${path}/adoption`)).body).toMatchObject({
    members: 4,
    compliant: 3,
    best: { passkey: 1, 'security-key': 0, totp: 1, password: 1, none: 1 },
  });
});

test('inviting an address again ends its earlier link, and so does withdrawing', async () => {
  const { path, api } = await newTenant(site);
  const invite = async (address) => (await api(`POST ${path}/invitations`, { address })).body;
  const issued = [await invite('a@b.co'), await invite('a@b.com'), await invite(' A@b.co')];
  const statuses = () =>
    Promise.all(issued.map(async ({ url }) => (await new Visitor().open(url)).status));
  expect(await statuses()).toEqual([410, 200, 200]);
  await api(`DELETE ${path}/invitations/${issued[2].id}`);
  expect(await statuses()).toEqual([410, 200, 410]);
  expect((await invite('a@b.co, c@d.co')).code).toBe('email-invalid');
});

describe('events', () => {
  test('are filtered by kind, account and date, and say who acted from where', async () => {
    const tenant = await newTenant(site);
    const { path, api } = tenant;
    const person = await managedPerson(site, tenant);
    await afterPassword(site.app, { ...person, password: 'wrong' });
    await api(`POST ${path}/members/${person.id}/sign-out`);
    const found = async (query) => (await api(`GET ${path}/events?${query}`)).body.items;
    expect(await found('type=signed-out-everywhere')).toMatchObject([
      { login: person.login, actor: `token:token of ${tenant.slug}`, address: '127.0.0.1' },
    ]);
    expect(await found(`login=${person.login}&type=sign-in-failed`)).toHaveLength(1);
    expect(await found(`login=${freshLogin()}`)).toEqual([]);
    expect(await found('until=2020-01-01')).toEqual([]);
    expect(await found('since=2999-01-01')).toEqual([]);
  });

  test('are exported with no cell that runs as a formula', async () => {
    const { slug, path, api } = await newTenant(site);
    const account = { login: '=cmd|"/c calc"!a1', tenant: slug };
    await api('POST /accounts', account, { headers: { 'user-agent': '@SUM(1);=2+2' } });
    const { text, headers } = await api(`GET ${path}/events.csv?type=account-created`);
    expect(headers.get('content-disposition')).toBe('attachment; filename="events.csv"');
    expect(parse(text, { columns: true, bom: true })).toMatchObject([
      { login: `'${account.login}`, userAgent: "'@SUM(1);'=2+2", details: '{"origin":"admin"}' },
    ]);
  });

  test('start no formula whatever the separator that a spreadsheet assumes', () => {
    const unit = fc.constantFrom(...'=+-@＝,;"\' \t\r\n\0a');
    fc.assert(
      fc.property(fc.string({ unit }), (value) => {
        const cell = csvCell(value);
        expect(parse(cell)[0][0].replaceAll("'", '')).toBe(value.replaceAll("'", ''));
        for (const part of cell.split(/[,;\t\r\n]/)) expect(part).not.toMatch(/^[\s"]*[=+\-@＝]/);
      }),
      { seed: 5, numRuns: 500 },
    );
  });
});

describe('clients', () => {
  const authenticates = async (client) =>
    (await relyingParty(site.issuer, client)).introspect('x').then(Boolean, () => false);

  test('sign people in at once, with a secret that is shown once and stored sealed', async () => {
    const metadata = { redirect_uris: [site.app.callback], skip_consent: true };
    const client = await site.must('POST /clients', metadata);
    const path = `/clients/${client.client_id}`;
    const person = await managedPerson(site, await newTenant(site));
    const app = await relyingParty(site.issuer, client);
    expect((await (await afterPassword(app, person)).claims()).aud).toBe(client.client_id);

    const seen = [
      await site.must(`PUT ${path}`, { ...metadata, min_level: 'mfa' }),
      await site.must(`GET ${path}`),
      await site.must('GET /clients'),
      await site.must('GET /events'),
      await site.store.documents('clients').get(client.client_id),
    ];
    expect(JSON.stringify(seen)).not.toContain(client.client_secret);
    expect((await afterPassword(app, person)).controls).toContain('Set up authenticator app');
    expect(await authenticates(client)).toBe(true);

    const renewed = await site.must(`POST ${path}/secret`);
    expect([await authenticates(client), await authenticates(renewed)]).toEqual([false, true]);
    await site.must(`DELETE ${path}`);
    expect(await authenticates(renewed)).toBe(false);
  });

  test.each([
    [{ redirect_uris: ['not a uri'] }, /redirect_uris/],
    [{}, /redirect_uris/],
    [{ redirect_uris, min_levle: 'mfa' }, /no setting min_levle/],
    [{ redirect_uris, tenant: 'absent' }, /no such organisation/],
    [{ redirect_uris, client_id: 'app' }, /has that client ID/],
    [{ redirect_uris, client_id: 'oidc-passkeys' }, /has that client ID/],
  ])('are not stored as %j', async (metadata, cause) => {
    const before = await site.must('GET /clients');
    expect((await site.api('POST /clients', metadata)).body.detail).toMatch(cause);
    expect(await site.must('GET /clients')).toEqual(before);
  });

  test('in the settings cannot be replaced or deleted', async () => {
    expect((await site.api('PUT /clients/app', { redirect_uris })).status).toBe(409);
    expect((await site.api('DELETE /clients/app')).status).toBe(409);
  });
});
