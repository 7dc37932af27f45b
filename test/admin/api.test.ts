import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { OPERATIONS } from '../../src/admin/operations.js';
import { afterPassword, freshLogin, PASSWORD } from '../support/people.js';
import { listen, startSite } from '../support/site.js';
import { ENGINES } from '../support/stores.js';
import {
  apiOf,
  managedPerson,
  newTenant,
  OPERATOR_TOKEN,
  operatorPerson,
  startAdminSite,
} from './operator.js';

function expectProblem({ status, headers, body }, expected, code) {
  expect({ status, body }).toMatchObject({ status: expected, body: { status: expected, code } });
  expect(headers.get('content-type')).toMatch(/^application\/problem\+json/);
  expect(body.detail).toMatch(/\w/);
}

describe.each(ENGINES)('on %s', (engine) => {
  let site: Awaited<ReturnType<typeof startAdminSite>>;
  beforeAll(async () => {
    site = await startAdminSite({ engine });
  });
  afterAll(() => site.close());

  test('a tenant is made, filled and enforced in four calls', async () => {
    const { api } = site;
    expect((await api('POST /tenants', { slug: 'acme', name: 'Acme' })).status).toBe(201);
    const person = { login: ' Robin@Example.com ', password: PASSWORD };
    const created = await api('POST /accounts', { ...person, tenant: 'acme' });
    expect(created).toMatchObject({ status: 201, body: { id: expect.any(String) } });
    const saved = await api('PUT /tenants/acme/policy', { level: 'mfa', graceDays: 0 });
    expect(saved).toMatchObject({ status: 200, body: { level: 'mfa' } });

    expect((await api('GET /tenants/acme/members')).body).toMatchObject({
      items: [
        { ...created.body, login: 'robin@example.com', compliant: false, weakestLevel: 'single' },
      ],
      next: null,
    });
    expect((await afterPassword(site.app, person)).controls).toContain('Set up authenticator app');
    const { items } = (await api('GET /tenants/acme/events')).body;
    expect(items.map(({ type, actor }) => `${type} by ${actor}`)).toEqual([
      'policy-changed by operator-token',
      'member-joined by operator-token',
      'account-created by operator-token',
      'tenant-created by operator-token',
    ]);
  });

  test('members are searched by the start of their login, and paged without gaps', async () => {
    const { slug, path, api } = await newTenant(site);
    const logins = ['a%b', 'ab1', 'ab2', 'ab3', 'b'];
    for (const login of logins) await api('POST /accounts', { login, tenant: slug });
    const seen = [];
    for (let cursor = ''; cursor !== null; ) {
      const { body } = await api(`GET ${path}/members?limit=2&cursor=${cursor}`);
      seen.push(...body.items.map(({ login }) => login));
      cursor = body.next;
    }
    expect(seen).toEqual(logins);
    const found = async (search) =>
      (await api(`GET ${path}/members?search=${search}`)).body.items.map(({ login }) => login);
    expect(await found('AB')).toEqual(['ab1', 'ab2', 'ab3']);
    expect(await found('a%25')).toEqual(['a%b']);
    expect(await found('.*')).toEqual([]);
    expectProblem(await api(`GET ${path}/members?cursor=x`), 400, 'bad-cursor');
    expectProblem(await api(`GET ${path}/members?limit=201`), 400, 'invalid');
  });

  test('of many requests for one slug or one login, one succeeds', async () => {
    const login = freshLogin();
    for (const [route, body] of [
      ['POST /tenants', { slug: 'raced', name: 'Raced' }],
      ['POST /accounts', { login }],
    ]) {
      const answers = await Promise.all([1, 2, 3, 4].map(() => site.api(route, body)));
      expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409]);
    }
  });
});

describe('requests', () => {
  let site: Awaited<ReturnType<typeof startAdminSite>>;
  beforeAll(async () => {
    site = await startAdminSite();
  });
  afterAll(() => site.close());

  const raw = (body, type = 'application/json') =>
    site.api('POST /tenants', undefined, { body, headers: { 'content-type': type } });

  test("a wrong token, no token and an operator's cookies are all 401", async () => {
    const { browser } = await operatorPerson(site);
    const headers = { cookie: browser.jar.getCookieStringSync(site.issuer) };
    for (const token of [undefined, 'undefined', `${OPERATOR_TOKEN}x`, 'opk_unknown']) {
      const answer = await apiOf(site, token)('GET /tenants', undefined, { headers });
      expectProblem(answer, 401, 'invalid-token');
      expect(answer.headers.get('www-authenticate')).toMatch(/^Bearer/);
    }
  });

  test('without the setting there is no operator token', async () => {
    const bare = await startSite();
    for (const token of [' ', 'undefined']) {
      expect((await apiOf(bare, token)('GET /tenants')).status).toBe(401);
    }
    await bare.close();
  });

  test("a tenant's token is stored as a digest, shown once, and stops when revoked", async () => {
    const { path, token, tokenId, api } = await newTenant(site);
    const stored = await site.store.documents('apiTokens').list({ limit: 100 });
    const listed = await api(`GET ${path}/tokens`);
    expect(listed.body.items).toHaveLength(1);
    expect(JSON.stringify(stored) + listed.text).not.toContain(token.slice(4));
    expect((await apiOf(site, tokenId)('GET /tenants')).status).toBe(401);
    expectProblem(await api(`POST ${path}/tokens`, { name: 'heir' }), 403, 'not-by-token');
    await site.must(`DELETE ${path}/tokens/${tokenId}`);
    expect((await api(`GET ${path}`)).status).toBe(401);
  });

  test('every error is a problem document that names its cause', async () => {
    expectProblem(await site.api('GET /nothing'), 404, 'no-such-route');
    expectProblem(await site.api('GET /tenants/%E0%A4%A'), 404, 'no-such-tenant');
    const wrongMethod = await site.api('DELETE /tenants');
    expectProblem(wrongMethod, 405, 'wrong-method');
    expect(wrongMethod.headers.get('allow')).toContain('POST');
    expectProblem(await raw('{"slug":'), 400, 'malformed');
    expectProblem(await raw('null'), 400, 'invalid');
    expectProblem(await raw('slug=a', 'application/x-www-form-urlencoded'), 415, 'not-json');
    expectProblem(await raw(`${'['.repeat(30_000)}${']'.repeat(30_000)}`), 400, 'too-deep');
    expectProblem(await raw(JSON.stringify({ name: 'x'.repeat(140_000) })), 413, 'too-large');
    expect(site.logs).toEqual([]);
  });

  test.each([
    ['POST /tenants', { slug: 'Not a slug', name: 'A' }, /^slug: /],
    ['POST /tenants', { slug: { $ne: '' }, name: 'A' }, /^slug: /],
    ['POST /tenants', { slug: 'a', name: 'A\r\nBcc: x' }, /^name: /],
    ['PUT /tenants/a/policy', { levle: 'mfa' }, /^levle: there is no such field/],
    ['PUT /tenants/a/policy', { level: 'mfa', graceDays: -1 }, /^graceDays: /],
    ['PUT /tenants/a/policy', { level: 'mfa', keys: { deviceBound: true } }, /^keys: /],
    ['POST /accounts', { login: 'sam', role: 'admin' }, /^role: /],
    ['POST /accounts', { login: 'sam', password: 'short' }, /15 characters/],
    ['POST /accounts', { login: 'sam', password: '' }, /15 characters/],
    ['POST /accounts', { login: 'sam', password: 'passwordpassword' }, /too common/],
    ['POST /accounts', { login: 's\u202eam' }, /invisible/],
  ])('%s refuses %j', async (route, body, detail) => {
    expect((await site.api(route, body)).body).toMatchObject({
      status: 400,
      detail: expect.stringMatching(detail),
    });
  });

  test('a body that a host has parsed first is held to the same limits', async () => {
    const callback = site.provider.callback();
    const host = await listen(async (request, response) => {
      request.body = JSON.parse(await text(request));
      callback(request, response);
    });
    const api = apiOf({ issuer: host.origin }, OPERATOR_TOKEN);
    expect((await api('POST /tenants', { slug: 'parsed', name: 'Parsed' })).status).toBe(201);
    expectProblem(await api('POST /tenants', { a: [[[[[[[[[1]]]]]]]]] }), 400, 'too-deep');
    const body = new Blob([JSON.stringify({ name: 'x'.repeat(140_000) })]).stream();
    expectProblem(await api('POST /tenants', {}, { body, duplex: 'half' }), 413, 'too-large');
    await host.close();
  });

  test('the OpenAPI document needs no token, and has every operation with its schemas', async () => {
    const { body } = await apiOf(site)('GET /openapi.json');
    expect(body).toMatchObject({ openapi: '3.1.0', servers: [{ url: site.issuer }] });
    const names = Object.values(body.paths).flatMap((path) =>
      Object.values(path).map(({ operationId }) => operationId),
    );
    expect(new Set(names).size).toBe(OPERATIONS.length);
    const { requestBody, parameters } = body.paths['/admin/api/tenants/{slug}/policy'].put;
    expect(parameters).toMatchObject([{ name: 'slug', in: 'path' }]);
    expect(requestBody.content['application/json'].schema).toMatchObject({
      required: ['level'],
      additionalProperties: false,
      properties: { level: { enum: ['single', 'mfa', 'phr', 'phrh'] } },
    });
  });

  test('a taken login is all that a tenant learns of an account', async () => {
    const [own, other] = [await newTenant(site), await newTenant(site)];
    const { login } = await managedPerson(site, other);
    const answer = await own.api('POST /accounts', { login, tenant: own.slug });
    expectProblem(answer, 409, 'login-in-use');
    expect(answer.text).not.toContain(other.slug);
    expect((await own.api(`GET ${own.path}/members`)).body.items).toEqual([]);
  });
});

test('wrong tokens are held by the per-address limit, and valid ones are not', async () => {
  const now = Date.now();
  const site = await startAdminSite({ limits: { perAddressPerMinute: 5 }, clock: () => now });
  for (let i = 0; i < 8; i += 1) await site.must('GET /tenants');
  const wrong = () => apiOf(site, 'wrong')('GET /tenants');
  for (let i = 0; i < 5; i += 1) expect((await wrong()).status).toBe(401);
  const held = await wrong();
  expectProblem(held, 429, 'too-many-requests');
  expect(held.headers.get('retry-after')).toBe('60');
  await site.must('GET /tenants');
  await site.close();
});

test('a store that is away is a 503', async () => {
  const site = await startAdminSite();
  await site.store.close();
  const answer = await site.api('GET /tenants');
  expectProblem(answer, 503, 'unavailable');
  expect(answer.headers.get('retry-after')).toBe('5');
  await site.close();
});
