import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { withMembership } from '../../src/accounts/memberships/membership.js';
import { findAccount, updateAccount } from '../../src/accounts/repository.js';
import { OPERATIONS } from '../../src/admin/operations.js';
import { COLLECTIONS } from '../../src/store/store.js';
import { CONSOLE_ROUTES } from '../../src/web/admin/console/routes.js';
import { freshLogin, openAccount, passwordPerson } from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import {
  accept,
  invitedPerson,
  join,
  newTenant,
  operatorPerson,
  startAdminSite,
  withId,
} from './operator.js';

// Each test goes through every route.
vi.setConfig({ testTimeout: 180_000 });

let site: Awaited<ReturnType<typeof startAdminSite>>;
beforeAll(async () => {
  site = await startAdminSite();
});
afterAll(async () => {
  expect(site.logs).toEqual([]);
  await site.close();
});

const REDIRECT = 'https://app.example/callback';

/** A tenant with one of everything that a path can name. */
async function furnishedTenant() {
  const tenant = await newTenant(site);
  const { slug, path } = tenant;
  const [login, formerLogin, address] = [freshLogin(), freshLogin(), freshLogin()];
  const member = await site.must('POST /accounts', { login, tenant: slug });
  const invitation = await site.must(`POST ${path}/invitations`, { address });
  const client = await site.must('POST /clients', { tenant: slug, redirect_uris: [REDIRECT] });
  const link = await site.must(`POST ${path}/members/${member.id}/recovery-link`);
  const former = await site.must('POST /accounts', { login: formerLogin, tenant: slug });
  await tenant.api(`PUT ${path}/members/${former.id}/suspension`);
  await site.must(`DELETE ${path}/members/${former.id}`);
  await updateAccount(site.core, await findAccount(site.core, member.id), (account) =>
    withMembership(account, slug, { onHold: true }),
  );
  const groups = [`Group of ${slug}`, `Empty group of ${slug}`];
  const [{ id: group }, { id: emptyGroup }] = await Promise.all(
    groups.map((name) => site.must(`POST ${path}/groups`, { name })),
  );
  await site.must(`PUT ${path}/groups/${group}/members/${member.id}`);
  const ids = {
    barred: former.id,
    links: link.id,
    members: member.id,
    accounts: member.id,
    operators: member.id,
    invitations: invitation.id,
    tokens: tenant.tokenId,
    clients: client.client_id,
  };
  const contents = [`Name of ${slug}`, `token of ${slug}`, login, formerLogin, address, REDIRECT];
  return { ...tenant, ids, login, group, emptyGroup, contents: [...contents, ...groups] };
}

function pathIn({ slug, ids, group, emptyGroup }, { method, path }) {
  const adds = method === 'PUT' || (method === 'POST' && path.endsWith('/members'));
  return path
    .replace(':slug', slug)
    .replace(/:name|:group/, adds ? emptyGroup : group)
    .replace(/(\w+)\/:id/, (_, kind) => `${kind}/${ids[kind]}`);
}

/** Enough for any operation, and any form. The operator's requests below prove it. */
function fieldsFor({ slug, group, login }) {
  const fields = { name: 'Changed', level: 'mfa', role: 'admin', login: freshLogin() };
  return {
    ...fields,
    slug: `${slug}-2`,
    tenant: slug,
    group,
    member: login,
    redirect_uris: [REDIRECT],
  };
}

function bodyFor({ method, input }, tenant) {
  if (method === 'GET') return undefined;
  return Object.fromEntries(
    Object.entries(fieldsFor(tenant)).filter(([key]) => key in input.shape),
  );
}

function askApi(api, operation, tenant) {
  return api(`${operation.method} ${pathIn(tenant, operation)}`, bodyFor(operation, tenant));
}

async function askConsole({ browser, csrf }, { method, path }, tenant) {
  const url = site.issuer + pathIn(tenant, { method, path });
  const fields = new URLSearchParams({ ...fieldsFor(tenant), csrf });
  if (path.endsWith('/groups/add')) fields.set('group', tenant.emptyGroup);
  if (!path.includes(':slug')) fields.delete('role');
  const upload = new FormData();
  upload.set('csrf', csrf);
  upload.set('file', new Blob([freshLogin()]), 'people.csv');
  const response = await (method === 'GET'
    ? browser.fetch(`${url}?level=mfa`)
    : browser.fetch(url, { method: 'POST', body: method === 'UPLOAD' ? upload : fields }));
  const location = response.headers.get('location') ?? '';
  const toSignIn = location.startsWith(site.provider.urlFor('authorization'));
  return { status: response.status, text: await response.text(), location, toSignIn };
}

async function withCsrf({ browser }) {
  return { browser, csrf: (await openAccount(site, browser)).csrf };
}

async function everything() {
  const lists = COLLECTIONS.map((name) => site.store.documents(name).list({ limit: 10_000 }));
  const all = await Promise.all([...lists, site.store.events.list({ limit: 10_000 })]);
  // Asking is a use of the asker's own token, whatever the answer.
  const apartFromUse = (item) =>
    item.data?.lastUsedAt ? { ...item, version: 0, data: { ...item.data, lastUsedAt: 0 } } : item;
  return all.map(({ items }) => items.map(apartFromUse));
}

/** Tries each route, and gives those that were not refused or that showed something. */
async function leaks(routes, victim, ask) {
  const before = await everything();
  const leaked = [];
  for (const route of routes) {
    const { status, text, toSignIn } = await ask(route);
    const shown = victim.contents.some((content) => text.includes(content));
    if (shown) leaked.push(`${route.method} ${route.path} showed something`);
    else if (![403, 404].includes(status) && !toSignIn)
      leaked.push(`${route.method} ${route.path}`);
  }
  expect(await everything()).toEqual(before);
  return leaked;
}

const namingBoth = (routes) => routes.filter(({ path }) => /:slug.*:(id|name|group)/.test(path));

describe("nothing of a tenant's is read or changed", () => {
  let victim: Awaited<ReturnType<typeof furnishedTenant>>;
  let other: Awaited<ReturnType<typeof newTenant>>;
  beforeAll(async () => {
    [victim, other] = [await furnishedTenant(), await newTenant(site)];
    await other.api('GET /tenants');
  });

  async function consoleLeaks(person, routes = CONSOLE_ROUTES, tenant = victim) {
    const asker = await withCsrf(person);
    return leaks(routes, victim, (route) => askConsole(asker, route, tenant));
  }

  test("by another tenant's token, which lists only its own tenant", async () => {
    const ask = (tenant) => (operation) => askApi(other.api, operation, tenant);
    expect(await leaks(OPERATIONS, victim, ask(victim))).toEqual(['GET /tenants']);
    const smuggled = { ...victim, slug: other.slug };
    expect(await leaks(namingBoth(OPERATIONS), victim, ask(smuggled))).toEqual([]);
  });

  test("by another tenant's admin, even one who is a member here", async () => {
    const admin = await join(site, await invitedPerson(site, other, 'admin'), victim);
    expect(await consoleLeaks(admin)).toEqual(['GET /admin']);
    expect((await admin.browser.open('/admin')).url).toContain(other.slug);
    const smuggled = { ...victim, slug: other.slug };
    expect(await consoleLeaks(admin, namingBoth(CONSOLE_ROUTES), smuggled)).toEqual([]);
  });

  test('by a member', async () => {
    expect(await consoleLeaks(await invitedPerson(site, victim))).toEqual([]);
  });

  test('by someone who is not signed in', async () => {
    expect(await consoleLeaks({ browser: new Visitor() })).toEqual([]);
  });

  test('by its own admin, or an operator, after one factor', async () => {
    const person = await join(site, await passwordPerson(site), victim, 'admin');
    expect(await consoleLeaks(person)).toEqual([]);
    await accept(person, await site.must('POST /operator-link'));
    expect(await consoleLeaks(person)).toEqual([]);
  });

  test('by an admin whose membership is suspended', async () => {
    await invitedPerson(site, victim, 'admin');
    const admin = await join(site, await invitedPerson(site, other, 'admin'), victim, 'admin');
    await victim.api(`PUT ${victim.path}/members/${admin.id}/suspension`);
    await admin.browser.visit(site.app, { prompt: 'login' });
    await admin.browser.ceremony('Sign in with a passkey', admin.passkey);
    expect(await consoleLeaks(admin)).toEqual(['GET /admin']);
  });

  test('by an admin whom the tenant has signed out, until they sign in again', async () => {
    const admin = await invitedPerson(site, victim, 'admin');
    await victim.api(`POST ${victim.path}/members/${admin.id}/sign-out`);
    expect(await consoleLeaks(admin)).toEqual([]);
    await admin.browser.open('/admin');
    await admin.browser.ceremony('Sign in with a passkey', admin.passkey);
    expect(admin.browser.title).toBe('Members');
  });

  test('through the functions themselves, by an operator and admin with one factor', async () => {
    const person = await join(site, await passwordPerson(site), victim, 'admin');
    await site.must(`PUT /operators/${(await withId(site, person)).id}`);
    const account = await findAccount(site.core, person.id);
    const proofs = [{ method: 'password', at: Date.now() }];
    const acting = { core: site.core, authority: { kind: 'person', account, proofs } };
    const leaked = await leaks(OPERATIONS, victim, async (operation) => {
      const id = victim.ids[/(\w+)\/:id/.exec(operation.path)?.[1]];
      const call = { acting, slug: victim.slug, id, group: victim.group };
      const outcome = await operation.run(call, bodyFor(operation, victim) ?? {});
      const refused = ['operator-only', 'sign-in-again'].includes(outcome.reason);
      return { status: refused ? 403 : 200, text: JSON.stringify(outcome) };
    });
    expect(leaked).toEqual([]);
  });
});

describe('the very same requests work for the operator', () => {
  const newestEvent = async () => (await site.store.events.list({ limit: 1 })).items[0];

  test('in the API, with the documented answer and an event for each change', async () => {
    for (const operation of OPERATIONS) {
      const { name, method, answer } = operation;
      const tenant = await furnishedTenant();
      const before = await newestEvent();
      const { status, body } = await askApi(site.api, operation, tenant);
      expect(status, name).toBe(operation.status);
      if (body) expect(answer.parse(body), name).toEqual(body);
      const after = await newestEvent();
      expect(after.id !== before.id, name).toBe(method !== 'GET' && name !== 'previewPolicy');
      expect(after.actor, name).toBe('operator-token');
    }
  });

  test('in the console, and never without the token of its form', async () => {
    const person = await operatorPerson(site);
    const operator = await withCsrf(person);
    const shared = await furnishedTenant();
    for (const route of CONSOLE_ROUTES) {
      const name = `${route.method} ${route.path}`;
      if (route.method === 'GET') {
        expect((await askConsole(operator, route, shared)).status, name).toBe(200);
        continue;
      }
      const tenant = await furnishedTenant();
      expect((await askConsole({ ...operator, csrf: '' }, route, tenant)).status, name).toBe(403);
      const { status } = await askConsole(operator, route, tenant);
      expect(status, name).toBe(route.method === 'POST' ? 303 : 200);
      expect((await newestEvent()).actor, name).toBe(`operator:${person.login}`);
    }
  });
});
