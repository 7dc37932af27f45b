import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { joinTenant, leaveTenant } from '../../src/accounts/memberships/membership.js';
import { findAccount } from '../../src/accounts/repository.js';
import { MAX_GROUPS_BYTES } from '../../src/policy/groups.js';
import { MAX_GROUPS } from '../../src/tenants/groups.js';
import { updateTenant } from '../../src/tenants/tenant.js';
import { freshLogin } from '../support/people.js';
import { apiOf, invitedPerson, newTenant, startAdminSite } from './operator.js';

let site: Awaited<ReturnType<typeof startAdminSite>>;
beforeAll(async () => {
  site = await startAdminSite();
});
afterAll(async () => {
  expect(site.logs).toEqual([]);
  await site.close();
});

const recordOf = ({ id }) => findAccount(site.core, id);

/** A tenant with one member, and its own token's calls about groups. */
async function scene(slug?) {
  const tenant = await newTenant(site, slug);
  const { api, path } = tenant;
  const at = (name) => `${path}/groups/${encodeURIComponent(name)}`;
  async function newMember(fields = {}) {
    const login = freshLogin();
    const { id } = await site.must('POST /accounts', { login, tenant: tenant.slug, ...fields });
    return { id, login };
  }
  const member = await newMember();
  const create = (name) => api(`POST ${path}/groups`, { name });
  const put = (name, { id } = member) => api(`PUT ${at(name)}/members/${id}`);
  return {
    ...tenant,
    at,
    member,
    newMember,
    create,
    put,
    async fill(name, person = member) {
      expect([(await create(name)).status, (await put(name, person)).status]).toEqual([201, 204]);
    },
    groupsOf: async ({ id } = member) => (await api(`GET ${path}/members/${id}`)).body.groups,
    names: async () => (await api(`GET ${path}/groups`)).body.items.map(({ name }) => name),
    logins: async (list) => (await api(`GET ${list}`)).body.items.map(({ login }) => login),
  };
}

const answerOf = ({ status, body }) => [status, body?.code];

test('a group is made, filled, renamed and deleted, with one event for each change', async () => {
  const { api, path, slug, at, member, newMember, create, put, groupsOf, logins } = await scene();
  await newMember();
  const { status, body } = await create('  Cafe\u0301 ');
  expect([status, body.name, body.claim]).toEqual([201, 'Café', `${slug}:Café`]);
  for (const name of ['Café', 'CAFE\u0301', body.id]) expect((await put(name)).status).toBe(204);

  expect((await api(`PATCH ${at('Café')}`, { name: 'CAFÉ' })).status).toBe(200);
  expect((await api(`PATCH ${at('Café')}`, { name: 'Bar' })).body.id).toBe(body.id);
  expect(await groupsOf()).toEqual(['Bar']);
  expect(await logins(`${at('Bar')}/members`)).toEqual([member.login]);
  expect(await logins(`${path}/members?group=bar`)).toEqual([member.login]);
  expect(await logins(`${path}/members?group=Bar&search=~`)).toEqual([]);
  expect(await logins(`${path}/members?group=&search=`)).toHaveLength(2);
  expect(answerOf(await api(`GET ${path}/members?group=Café`))).toEqual([404, 'no-such-group']);

  const takeOut = async () => (await api(`DELETE ${at('Bar')}/members/${member.id}`)).status;
  expect([await takeOut(), await takeOut()]).toEqual([204, 204]);
  expect(await logins(`${at('Bar')}/members`)).toEqual([]);
  expect((await api(`DELETE ${at('Bar')}`)).status).toBe(204);
  expect(answerOf(await put('Bar'))).toEqual([404, 'no-such-group']);

  const { items } = (await api(`GET ${path}/events?limit=6`)).body;
  expect(items.reverse().map(({ type, login, details }) => [type, login, details])).toEqual([
    ['group-created', undefined, { name: 'Café' }],
    ['group-member-added', member.login, { name: 'Café' }],
    ['group-renamed', undefined, { name: 'CAFÉ', was: 'Café' }],
    ['group-renamed', undefined, { name: 'Bar', was: 'CAFÉ' }],
    ['group-member-removed', member.login, { name: 'Bar' }],
    ['group-deleted', undefined, { name: 'Bar' }],
  ]);
});

describe('a name', () => {
  test('is free text, in paths, filters and exports too', async () => {
    const { api, path, at, member, fill, groupsOf, logins } = await scene();
    const names = [
      ...['a/b', '../x', '100%', '%2F', 'why?', '#1', 'C++ devs', '"Q" \'s\'', 'eu:admin', 'a\\b'],
      ...['<b>', '__proto__', 'constructor', '$ne', '...', 'Sales, EMEA', 'admins', 'members'],
      ...['営業部', 'می\u200cخواهم', '👩\u200d💻', '❤\ufe0f', '🔑'.repeat(100)],
    ];
    for (const name of names) {
      await fill(name);
      expect((await api(`GET ${at(name)}`)).body.name).toBe(name);
      const filtered = `${path}/members?${new URLSearchParams({ group: name })}`;
      expect(await logins(filtered), name).toEqual([member.login]);
    }
    expect((await groupsOf()).toSorted()).toEqual(names.toSorted());
  });

  test('is refused with its reason, when a group is made and when one is renamed', async () => {
    const { api, at, create, names } = await scene();
    await create('Straße');
    await create('Other');
    const refused = {
      'group-name-missing': ['', '  ', '\u200d'],
      'group-name-too-long': ['x'.repeat(101)],
      'group-name-hidden-characters': ['a\nb', 'a\0', 'a\u200bb', '\u202ea', 'a\u00adb', '\ud800'],
      'group-name-dots': ['.', ' .. '],
      'group-name-misleading': [
        'admin',
        'ADMIN',
        'ａｄｍｉｎ',
        'ad\u200dmin',
        'x,south:admin',
        'x,"south"',
        'x south:admin',
      ],
      'group-name-taken': ['Straße', ' STRASSE', 'stra\u200dße'],
    };
    for (const [code, list] of Object.entries(refused)) {
      const expected = [code === 'group-name-taken' ? 409 : 400, code];
      for (const name of list) {
        expect(answerOf(await create(name)), name).toEqual(expected);
        expect(answerOf(await api(`PATCH ${at('Other')}`, { name })), name).toEqual(expected);
      }
    }
    expect(await names()).toEqual(['Other', 'Straße']);
  });
});

test('the export has the members that match, and no cell that a spreadsheet would run', async () => {
  const { api, path, newMember, member, fill } = await scene();
  const kim = await newMember({ name: 'Kim', email: 'kim@example.com', emailVerified: true });
  await fill('=1+1', kim);
  await fill('@sum', kim);
  const { text, headers } = await api(`GET ${path}/members.csv?group=%3D1%2B1`);
  expect(headers.get('content-disposition')).toContain('members.csv');
  expect(text).toMatch(/^"login","id","name","email","role","groups",/);
  expect(text).toContain(`"${kim.id}","Kim","kim@example.com","member","'@sum\n'=1+1",`);
  expect(text).not.toContain(member.id);
  expect((await api(`GET ${path}/members.csv`)).text).toContain(member.id);
});

describe('the limits', () => {
  test('hold the number of groups, and a full tenant can still rename one', async () => {
    const { api, at, slug, create } = await scene();
    const groups = Array.from({ length: MAX_GROUPS - 1 }, (_, i) => ({
      id: `i${i}`,
      name: `g${i}`,
    }));
    const { data } = await site.store.documents('tenants').get(slug);
    await updateTenant(site.core, data, (tenant) => ({ ok: true, tenant: { ...tenant, groups } }));
    const answers = await Promise.all([create('one'), create('two')]);
    expect(answers.map(answerOf).sort()).toEqual([
      [201, undefined],
      [409, 'too-many-groups'],
    ]);
    expect((await api(`PATCH ${at('g1')}`, { name: 'first' })).status).toBe(200);
  });

  test("keep a member's groups within a token, in a race and through a rename", async () => {
    const { api, at, member, create, put, fill, groupsOf } = await scene();
    await fill('short');
    const names = Array.from({ length: 12 }, (_, i) => `${i}${'🔑'.repeat(98)}`);
    await Promise.all(names.map(create));
    const answers = await Promise.all(names.map((name) => put(name)));
    const refused = answers.filter(({ status }) => status !== 204);
    expect(refused.map(answerOf)).toEqual(Array(3).fill([409, 'groups-do-not-fit']));
    expect(refused[0].body.detail).toContain(`${MAX_GROUPS_BYTES} bytes`);
    expect(await groupsOf()).toHaveLength(10);

    const longer = await api(`PATCH ${at('short')}`, { name: '🔑'.repeat(100) });
    expect(answerOf(longer)).toEqual([409, 'groups-do-not-fit']);
    expect(longer.body.detail).toContain(member.login);
    expect((await api(`PATCH ${at('short')}`, { name: 'not so short' })).status).toBe(200);
  });
});

test('changes at the same moment lose nothing, and make no twins', async () => {
  const { api, path, create, put, names, groupsOf } = await scene();
  const wanted = [...'abcdefgh'];
  const policy = api(`PUT ${path}/policy`, { level: 'mfa' });
  await Promise.all([policy, ...wanted.flatMap((name) => [create(name), create(name)])]);
  expect(await names()).toEqual(wanted);
  expect((await api(`GET ${path}/policy`)).body.level).toBe('mfa');
  const more = [...'ijklmnop'];
  await Promise.all([
    ...wanted.map((name) => put(name)),
    ...more.map((name) => create(name).then(() => put(name))),
  ]);
  expect(await groupsOf()).toEqual([...wanted, ...more]);
});

test("a tenant neither sees nor uses another's groups", async () => {
  const [north, south] = [await scene(), await scene()];
  const { member } = north;
  await south.create('Secret');
  expect(answerOf(await south.put('Secret', member))).toEqual([404, 'no-such-member']);
  await joinTenant(site.core, await recordOf(member), south.slug, 'member');
  await south.put('Secret', member);
  await north.fill('Open');
  expect([await north.groupsOf(), await south.groupsOf(member)]).toEqual([['Open'], ['Secret']]);
  for (const list of ['members', 'members.csv', 'events', 'groups']) {
    expect((await north.api(`GET ${north.path}/${list}`)).text, list).not.toContain('Secret');
  }
  const { id } = (await south.api(`GET ${south.at('Secret')}`)).body;
  expect(answerOf(await north.put(id))).toEqual([404, 'no-such-group']);
});

describe("a member's groups", () => {
  test('stay through a change of role, a suspension, a sign-out and a new invitation', async () => {
    const { api, path, slug, member, newMember, fill, groupsOf } = await scene();
    await newMember({ role: 'admin' });
    await fill('Sales');
    const own = `${path}/members/${member.id}`;
    await site.must(`PUT ${own}/role`, { role: 'admin' });
    await site.must(`PUT ${own}/role`, { role: 'member' });
    for (const route of [`PUT ${own}/suspension`, `DELETE ${own}/suspension`]) await api(route);
    await site.must(`POST ${own}/sign-out`);
    await joinTenant(site.core, await recordOf(member), slug, 'admin');
    expect(await groupsOf()).toEqual(['Sales']);
  });

  test.each(['leaving', 'removal'])('do not come back after %s', async (how) => {
    const { path, slug, at, member, fill, groupsOf, logins } = await scene();
    await fill('Sales');
    if (how === 'leaving') await leaveTenant(site.core, await recordOf(member), slug);
    else await site.must(`DELETE ${path}/members/${member.id}`);
    expect(await logins(`${at('Sales')}/members`)).toEqual([]);
    await joinTenant(site.core, await recordOf(member), slug, 'member');
    expect(await groupsOf()).toEqual([]);
  });

  test("do not come back with a deleted group's name, whose ID the next write drops", async () => {
    const { path, at, member, create, fill, groupsOf, logins } = await scene();
    await fill('Sales');
    await fill('Kept');
    await site.must(`DELETE ${at('Sales')}`);
    await create('Sales');
    expect([await groupsOf(), await logins(`${at('Sales')}/members`)]).toEqual([['Kept'], []]);
    await site.must(`PUT ${path}/members/${member.id}/role`, { role: 'admin' });
    const { id } = await site.must(`GET ${at('Kept')}`);
    expect((await recordOf(member)).memberships[0].groupIds).toEqual([id]);
  });

  test("do not come back with a deleted tenant's slug", async () => {
    const { path, slug, member, fill } = await scene();
    await fill('Sales');
    await site.must(`DELETE ${path}`);
    const later = await scene(slug);
    expect(await later.names()).toEqual([]);
    await later.create('Sales');
    await joinTenant(site.core, await recordOf(member), slug, 'member');
    expect(await later.groupsOf(member)).toEqual([]);
  });
});

test('a lapsed token only reads groups', async () => {
  const tenant = await scene();
  const { path, at, member } = tenant;
  await tenant.fill('Sales');
  const { browser, id } = await invitedPerson(site, tenant, 'admin');
  await browser.open(`/admin${path}/tokens`);
  await browser.press('Create token', { name: 'Sync' });
  const api = apiOf(site, browser.page.querySelector('[data-secret]').text);
  await tenant.newMember({ role: 'admin' });
  await site.must(`DELETE ${path}/members/${id}`);

  const seat = `${at('Sales')}/members/${member.id}`;
  const answers = [
    await api(`POST ${path}/groups`, { name: 'New' }),
    await api(`PATCH ${at('Sales')}`, { name: 'New' }),
    await api(`PUT ${seat}`),
    await api(`DELETE ${seat}`),
    await api(`DELETE ${at('Sales')}`),
  ];
  expect(answers.map(answerOf)).toEqual(Array(5).fill([403, 'token-lapsed']));
  expect((await api(`GET ${at('Sales')}/members`)).body.items).toHaveLength(1);
});
