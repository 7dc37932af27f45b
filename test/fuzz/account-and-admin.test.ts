import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { issueLink } from '../../src/accounts/links.js';
import { joinTenant } from '../../src/accounts/memberships/membership.js';
import { findClaimant } from '../../src/accounts/repository.js';
import { OPERATIONS } from '../../src/admin/operations.js';
import { keyId } from '../../src/factors/webauthn/key-factor.js';
import { ADMIN_TOKEN } from '../limits/ready-server.js';
import { keyPerson, newPasskey, openAccount } from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import { mutatedBytes, mutatedFields, mutatedJson, sample } from './mutations.js';
import { pageRequests } from './pages.js';
import { pathsOf, sometimesOddHeaders, startTarget } from './target.js';

/** No address in these is ever fetched by the server. */
const client = () => ({
  client_id: 'shop',
  client_name: 'Shop',
  redirect_uris: target.client.redirect_uris,
  grant_types: ['authorization_code'],
  token_endpoint_auth_method: 'client_secret_basic',
  min_level: 'mfa',
  tenant: 'north',
});

const target = await startTarget();
const { api, core } = target;
const robin = { ...(await keyPerson(target)), passkey: newPasskey(target) };
await robin.browser.ceremony('Add a passkey', robin.passkey);
const { account } = await findClaimant(core, robin.login);
await api('POST', '/tenants', { slug: 'north', name: 'North' });
await api('POST', '/clients', client());
await joinTenant(core, account, 'north', 'admin');
await api('PUT', `/operators/${account.id}`);
const member = await api('POST', '/accounts', { login: 'sam', tenant: 'north' });
const link = await issueLink(core, { purpose: 'admin-link', accountId: member.body.id });
const group = await api('POST', '/tenants/north/groups', { name: 'Sales' });
const known = {
  name: 'Sales',
  group: group.body.id,
  slug: 'north',
  id: member.body.id,
  factor: keyId(robin.passkey.credentials[0].id),
  token: link.url.split('/').at(-1),
};
// The console asks for a key, whatever the policy.
robin.browser = await openAccount(target, new Visitor());
await robin.browser.ceremony('Sign in with a passkey', robin.passkey);
await robin.browser.open((await api('POST', '/tenants/north/invitations', {})).body.url);
await openAccount(target, robin.browser);
target.mark();
afterAll(() => target.close());

const knownFor = (path) => (path.includes('/clients') ? { ...known, id: 'shop' } : known);

describe('mutated requests to every other page', { timeout: 300_000 }, () => {
  const requests = async () => {
    const routes = target.routes.filter(({ path }) => !path.startsWith('/sign-in/'));
    expect(routes.length).toBeGreaterThan(80);
    const { browser } = robin;
    return pageRequests(target, {
      name: 'pages',
      routes,
      browser,
      person: robin,
      known: knownFor,
      explore: true,
    });
  };

  it('cause no fault for a signed-in operator', async () => {
    const statuses = [];
    const note = async ({ status }) => void statuses.push(status);
    expect(await target.faultsOf(await requests(), undefined, note)).toEqual([]);
    const turnedAway = statuses.filter((status) => status === 403);
    expect(turnedAway.length, 'most got past the CSRF check').toBeLessThan(statuses.length / 10);
    const { url } = await openAccount(target, robin.browser);
    expect(url, 'the session lasted throughout').toBe(`${target.issuer}/account`);
  });

  it("show nothing of an account to someone who has only its forms' token", async () => {
    const anonymous = (await requests())
      .filter((_, index) => index % 6 === 0)
      .map((request) => ({ ...request, headers: { ...request.headers, cookie: '' } }));
    const letsIn = ({ signedIn, body }) => signedIn || body.includes(robin.login);
    expect(await target.faultsOf(anonymous, letsIn)).toEqual([]);
  });
});

describe('mutated requests to every operation of the admin API', { timeout: 300_000 }, () => {
  const inputs = () => [
    {},
    { name: 'South' },
    { slug: 'south', name: 'South' },
    { role: 'admin' },
    { name: 'Sync', expiresAt: '2999-01-01' },
    { email: 'sam@example.com', emailVerified: true },
    { address: 'lee@example.com', mailOnly: true },
    { address: 'kim@example.com', role: 'member' },
    { login: 'kim', name: 'Kim', password: 'plum orbit ladder', tenant: 'north', role: 'member' },
    {
      level: 'phr',
      adminLevel: 'phr',
      keys: { deviceBound: true },
      maxSessionMinutes: 60,
      forbidDeviceFlow: true,
      graceDays: 7,
    },
    { ...client(), client_id: 'kiosk' },
    { limit: '5', search: 's' },
    { group: 'Sales', search: 's' },
    { cursor: 'c2Ft', limit: '5' },
    {
      type: 'sign-in',
      login: 'sam',
      accountId: known.id,
      since: '2020-01-01',
      until: '2999-01-01',
    },
  ];

  function requestsTo({ name, method, path: route, input }, token, count) {
    const seeds = inputs().filter((seed) => input.safeParse(seed).success);
    expect(seeds, `an example input for ${name}`).not.toEqual([]);
    const mutated = (seed) =>
      method === 'GET'
        ? mutatedFields(seed)
        : fc.oneof(
            { weight: 6, arbitrary: mutatedJson(seed).map((value) => JSON.stringify(value)) },
            mutatedBytes(Buffer.from(JSON.stringify(seed))),
            fc.constant(JSON.stringify(seed)),
          );
    const fullest = seeds.toSorted((a, b) => Object.keys(b).length - Object.keys(a).length);
    const content = fc.oneof(...fullest.slice(0, 2).map(mutated));
    const requests = fc.tuple(pathsOf(route, knownFor(route)), content).map(([path, sent]) => ({
      method,
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      path: `/admin/api${path}${method === 'GET' ? `?${sent}` : ''}`,
      body: method === 'GET' ? undefined : sent,
    }));
    const runs = count * (1 + Object.keys(fullest[0]).length);
    return sample(name, sometimesOddHeaders(requests), runs);
  }

  it("cause no fault with the operator's token", async () => {
    const requests = OPERATIONS.flatMap((operation) => requestsTo(operation, ADMIN_TOKEN, 3));
    const statuses = new Set();
    const note = async ({ status }) => void statuses.add(status);
    expect(await target.faultsOf(requests, undefined, note)).toEqual([]);
    expect([...statuses]).toEqual(expect.arrayContaining([200, 201, 204, 400, 404]));
  });

  it('are all refused with a token that is nearly right', async () => {
    const token = ADMIN_TOKEN.slice(0, -1);
    const requests = OPERATIONS.flatMap((operation) => requestsTo(operation, token, 0.5));
    expect(await target.faultsOf(requests, ({ status }) => status < 300)).toEqual([]);
  });
});
