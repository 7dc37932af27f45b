import { beforeAll, describe, expect, it } from 'vitest';
import { invitedPerson, join, newTenant } from '../admin/operator.js';
import { afterPasskey, passkeyPerson, wait } from '../support/people.js';
import { ORDERS, putInGroup, refusedWith, tokensOf, useApps } from './scene.js';

const site = useApps({
  apis: [{ audience: ORDERS }],
  clients: {
    mapped: {
      apis: [ORDERS],
      role_map: {
        'north:admin': ['owner', 'editor'],
        'north:Sales & Co': ['editor'],
        south: ['guest'],
      },
    },
    norths: { tenant: 'north' },
    closed: { allowed_groups: ['north:ops', 'south:admin'], client_name: 'The <Wiki>' },
    asks: { skip_consent: false },
  },
});
const [north, south] = [{}, {}];
beforeAll(async () => {
  Object.assign(north, await newTenant(site, 'north'));
  Object.assign(south, await newTenant(site, 'south'));
});

const GROUPS = { scope: 'openid groups offline_access' };
const member = (tenant, { id }, rest = '') => `${tenant.path}/members/${id}${rest}`;

/** An admin of north, in one of its groups, and a member of south. */
async function inBoth() {
  const person = await join(site, await invitedPerson(site, north, 'admin'), south);
  await putInGroup(site, north, 'Sales & Co', person);
  return person;
}

async function inOps() {
  const person = await invitedPerson(site, north);
  await putInGroup(site, north, 'ops', person);
  return person;
}

describe('groups and roles', () => {
  const told = {
    groups: ['north', 'north:admin', 'north:Sales & Co', 'south'],
    roles: ['owner', 'editor', 'guest'],
  };

  it.each([
    ['an opaque token', {}],
    ['a JWT', { resource: ORDERS }],
  ])('are in the ID token, userinfo and introspection, with %s', async (_, parameters) => {
    const { mapped } = site.apps;
    const first = await tokensOf(await inBoth(), mapped, { ...GROUPS, ...parameters });
    for (const tokens of [first, await mapped.refresh(first)]) {
      expect(tokens.claims()).toMatchObject(told);
      expect(await mapped.userinfo(tokens)).toMatchObject(told);
      expect(await site.app.introspect(tokens.access_token)).toMatchObject(told);
      if (parameters.resource) expect(await site.verified(tokens)).toMatchObject(told);
    }
  });

  it('need the scope and a role_map, each for its own claim', async () => {
    const person = await inBoth();
    const mapped = await tokensOf(person, site.apps.mapped, { resource: ORDERS });
    const introspected = await site.app.introspect(mapped.access_token);
    for (const claims of [mapped.claims(), await site.verified(mapped), introspected]) {
      expect([claims.groups, claims.roles]).toEqual([undefined, told.roles]);
    }
    const { groups, roles } = (await tokensOf(person, site.app, GROUPS)).claims();
    expect([groups, roles]).toEqual([told.groups, undefined]);
  });

  it('are empty lists for someone in no tenant', async () => {
    const tokens = await tokensOf(await passkeyPerson(site), site.apps.mapped, GROUPS);
    expect(tokens.claims()).toMatchObject({ groups: [], roles: [] });
  });

  it('are named when consent is asked', async () => {
    const { browser } = await inOps();
    expect((await browser.visit(site.apps.asks, GROUPS)).text).toContain('which groups you are in');
  });

  it("of one tenant are all that this tenant's app gets, also when an API asks", async () => {
    const tokens = await tokensOf(await inBoth(), site.apps.norths, GROUPS);
    const groups = ['north', 'north:admin', 'north:Sales & Co'];
    expect(tokens.claims().groups).toEqual(groups);
    expect((await site.app.introspect(tokens.access_token)).groups).toEqual(groups);
  });

  it.each([
    ['suspends', 'PUT', '/suspension'],
    ['signs out', 'POST', '/sign-out'],
    ['removes', 'DELETE', ''],
  ])('lose a tenant at once when it %s a guest', async (_, method, action) => {
    const person = await inBoth();
    const { access_token } = await tokensOf(person, site.apps.mapped, {
      ...GROUPS,
      resource: ORDERS,
    });
    wait(1000);
    await south.api(`${method} ${member(south, person, action)}`);
    expect(await site.app.introspect(access_token)).toMatchObject({
      groups: ['north', 'north:admin', 'north:Sales & Co'],
      roles: ['owner', 'editor'],
    });
  });

  it('keep a token within a header when tenants together have too many, and userinfo has all', async () => {
    const person = await join(site, await inOps(), south);
    const long = (tenant, count) =>
      Array.from({ length: count }, (_, n) => [tenant, `${n}`.padEnd(60, '-')]);
    for (const [tenant, name] of [...long(north, 30), ...long(south, 50)]) {
      await putInGroup(site, tenant, name, person);
    }
    const tokens = await tokensOf(person, site.apps.mapped, { ...GROUPS, resource: ORDERS });
    for (const { groups } of [tokens.claims(), await site.verified(tokens)]) {
      expect(groups).toHaveLength(33);
      expect(groups).toEqual(expect.arrayContaining(['north:ops', 'south']));
    }
    expect(Math.max(tokens.id_token.length, tokens.access_token.length)).toBeLessThan(7000);
    expect((await site.apps.mapped.userinfo(tokens)).groups).toHaveLength(83);
  });
});

describe('allowed_groups', () => {
  it('admits someone in any one of them', async () => {
    for (const person of [await inOps(), await invitedPerson(site, south, 'admin')]) {
      expect((await tokensOf(person, site.apps.closed)).claims().sub).toBe(person.id);
    }
  });

  it('tells others why on a page, signed in before or not, and then the app', async () => {
    const person = await invitedPerson(site, north, 'admin');
    await putInGroup(site, south, 'ops', await join(site, person, south));
    const { closed } = site.apps;
    for (const browser of [
      await afterPasskey(closed, person),
      await person.browser.visit(closed),
    ]) {
      expect(browser.status).toBe(403);
      expect(browser.alert).toMatch(/^The <Wiki> is only for certain groups/);
      await browser.press('Back to The <Wiki>');
      expect([browser.param('error'), browser.param('code')]).toEqual(['access_denied', null]);
      expect(browser.param('error_description')).toContain('allowed_groups');
    }
    const silent = await person.browser.visit(closed, { prompt: 'none' });
    expect(silent.param('error')).toBe('access_denied');
    const { items } = await site.must(`GET /events?type=access-refused&accountId=${person.id}`);
    expect(items.map(({ details }) => details.reason)).toEqual(Array(3).fill('not-in-group'));
  });

  it('lets the person go on once an admin has added them', async () => {
    const person = await invitedPerson(site, north);
    const browser = await person.browser.visit(site.apps.closed);
    await putInGroup(site, north, 'ops', person);
    expect((await (await browser.open(browser.url)).claims()).sub).toBe(person.id);
  });

  it.each([
    ['taken out of the group', (person) => `DELETE ${north.path}/groups/ops/members/${person.id}`],
    ['suspended', (person) => `PUT ${member(north, person, '/suspension')}`],
    ['signed out', (person) => `POST ${member(north, person, '/sign-out')}`],
  ])('ends the tokens of someone who is %s', async (_, route) => {
    const [person, { closed }] = [await inOps(), site.apps];
    const tokens = await tokensOf(person, closed, GROUPS);
    wait(1000);
    await north.api(route(person));
    expect(await closed.introspect(tokens.access_token)).toEqual({ active: false });
    await expect(closed.userinfo(tokens)).rejects.toMatchObject({ status: 401 });
    await refusedWith(closed.refresh(tokens), 'invalid_grant');
  });

  it('asks someone whom the tenant signed out to sign in again', async () => {
    const person = await inOps();
    wait(1000);
    await north.api(`POST ${member(north, person, '/sign-out')}`);
    const browser = await person.browser.visit(site.apps.closed, GROUPS);
    await browser.ceremony('Sign in with a passkey', person.passkey);
    expect((await browser.claims()).groups).toContain('north:ops');
  });
});

describe('deleting a tenant', () => {
  it.each([
    ['allowed_groups', (slug) => [slug]],
    ['role_map', (slug) => ({ [`${slug}:admin`]: ['root'] })],
  ])("waits until no shared client's %s would pass to its successor", async (name, naming) => {
    const { slug, path } = await newTenant(site);
    const metadata = { redirect_uris: [site.app.callback], [name]: naming(slug) };
    await site.must('POST /clients', { ...metadata, tenant: slug });
    await site.must('POST /clients', { ...metadata, [name]: naming(`${slug}-too`) });
    const { client_id } = await site.must('POST /clients', metadata);
    const { status, body } = await site.api(`DELETE ${path}`);
    expect([status, body.detail]).toEqual([409, expect.stringContaining(client_id)]);
    await site.must(`DELETE /clients/${client_id}`);
    await site.must(`DELETE ${path}`);
    expect((await site.api(`DELETE ${south.path}`)).body.code).toBe('tenant-in-client-rules');
  });
});

describe('the profile', () => {
  it('has the login for a name until there is one, and says when it changed', async () => {
    const person = await invitedPerson(site, north);
    const profile = async () =>
      (await tokensOf(person, site.app, { scope: 'openid profile' })).claims();
    const before = await profile();
    expect(before).toMatchObject({
      name: person.login,
      preferred_username: person.login,
      locale: 'en',
    });
    expect(before).not.toHaveProperty('given_name');
    expect(before.iat - before.updated_at).toBeLessThan(60);
    wait(120_000);
    await site.must(`PATCH /accounts/${person.id}`, {
      name: 'Ada King',
      givenName: 'Ada',
      familyName: 'King',
    });
    const after = await profile();
    expect(after).toMatchObject({ name: 'Ada King', given_name: 'Ada', family_name: 'King' });
    expect(after.updated_at).toBeGreaterThanOrEqual(before.updated_at + 120);
  });
});
