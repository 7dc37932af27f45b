import express from 'express';
import Koa from 'koa';
import Provider, { interactionPolicy } from 'oidc-provider';
import { afterAll, describe, expect, test } from 'vitest';
import { createPasskeys, openStore, SetupError } from '../../src/index.js';
import { PASSWORD, passkeyPerson } from '../support/people.js';
import { QUIET, SECRET } from '../support/site.js';
import { storeUrl } from '../support/stores.js';
import { Visitor } from '../support/visitor.js';
import { HOST_PAGES, hostAdapter, hostPeople, hostSignsIn, startHost } from './host.js';

const issuer = 'https://id.example.com';
const store = await openStore(storeUrl());
const options = { issuer, store, secrets: [SECRET] };
const passkeys = await createPasskeys(options);
const { directory } = hostPeople();
afterAll(() => store.close());

describe('a mistake that the start can see', () => {
  test.each([
    [{ store: Promise.resolve(store) }, /^store: .*await openStore/],
    [{ store: 'sqlite:./auth.db' }, /^store: .*await openStore/],
    [{ secrets: SECRET }, /^secrets: give a list/],
    [{ secrets: [undefined] }, /^secrets/],
    [{ secrets: ['short'] }, /^secrets.*32 characters/],
    [{ issuer: 'http://id.example.com' }, /^issuer: .*use https/],
    [{ rpId: 'example.org' }, /^rpId: .*id\.example\.com/],
    [{ login: 'host' }, /^directory: login 'host' needs one/],
    [{ directory: { findById() {} } }, /^directory: give findByLogin and findById/],
    [{ directory: { ...directory, verifyPassword: true } }, /^directory.*verifyPassword/],
    [{ directory, signUp: 'open' }, /^signUp: /],
    [{ pathPrefix: 'id' }, /^pathPrefix: use a path such as/],
    [{ pathPrefix: '/id/..' }, /^pathPrefix: /],
    [{ mountedAt: '//example.org' }, /^mountedAt: /],
    [{ mountedAt: 'https://id.example.com/oidc' }, /^mountedAt: /],
    [{ adminConsole: 'no' }, /^adminConsole: use true or false/],
    [{ polcy: { level: 'mfa' } }, /^polcy: there is no such setting/],
    [{ requiredLevel: 'mfa' }, /^requiredLevel: give a function/],
  ])('createPasskeys refuses option %#', async (wrong, message) => {
    const made = createPasskeys({ ...options, ...wrong });
    await expect(made).rejects.toThrow(message);
    await expect(made).rejects.toBeInstanceOf(SetupError);
  });

  test('createPasskeys without await says so', async () => {
    const promised = createPasskeys(options);
    expect(() => promised.configure({})).toThrow(/write `await createPasskeys/);
    await promised;
  });

  const HostAdapter = hostAdapter();
  test.each([
    [Promise.resolve({}), /^configure: it was given a promise/],
    [new Provider(issuer, passkeys.configure(QUIET)), /^configure: give it the provider's conf/],
    [{ jwks: Promise.resolve({}) }, /^jwks: it is a promise/],
    [{ adapter: new HostAdapter('Session') }, /^adapter: give the class itself/],
    [{ adapter: async () => new HostAdapter('Session') }, /^adapter: /],
    [passkeys.configure({}), /call configure once/],
    [{ clientDefaults: { min_level: 'phr' } }, /^clientDefaults.min_level: it has no effect/],
    [{ routes: { authorization: '/sign-in/start' } }, /^routes.authorization: /],
    [{ interactions: { policy: [] } }, /^interactions.policy: .*interactionPolicy.base/],
  ])('configure refuses configuration %#', (configuration, message) => {
    expect(() => passkeys.configure(configuration)).toThrow(message);
  });

  test("login 'host' needs the address of the host's page", async () => {
    const hosted = await createPasskeys({ ...options, directory, login: 'host' });
    expect(() => hosted.configure({})).toThrow(/^interactions.url: /);
  });

  test('mount refuses a provider that was made without its configure', async () => {
    const other = await createPasskeys(options);
    const configured = passkeys.configure(QUIET);
    for (const configuration of [
      { ...QUIET, adapter: HostAdapter, features: { devInteractions: { enabled: false } } },
      other.configure(QUIET),
      { ...configured, adapter: HostAdapter },
    ]) {
      const provider = new Provider(issuer, configuration);
      expect(() => passkeys.mount(provider)).toThrow(/^mount: .*passkeys\.configure/);
    }
  });

  test('mount refuses features set after configure, which bring back pages that take any password', () => {
    const features = { introspection: { enabled: true } };
    const provider = new Provider(issuer, { ...passkeys.configure(QUIET), features });
    expect(() => passkeys.mount(provider)).toThrow(/^features: .*inside those braces/);
  });

  test('mount refuses another issuer, what is no provider, and a second call', () => {
    const make = (at) => new Provider(at, passkeys.configure(QUIET));
    expect(() => passkeys.mount(make(`${issuer}/`))).toThrow(/^issuer: .*give both the same/);
    expect(() => passkeys.mount(new Koa())).toThrow(/^mount: give it the Provider/);
    expect(() => passkeys.mount(Promise.resolve())).toThrow(/^mount: give it the Provider/);
    const provider = make(issuer);
    passkeys.mount(provider);
    expect(() => passkeys.mount(provider)).toThrow(/^mount: call it once/);
  });

  test("mount makes no adapter of the host's, whose database may not be there yet", () => {
    const made = [];
    const adapter = (kind) => made.push(kind) && new HostAdapter(kind);
    passkeys.mount(new Provider(issuer, passkeys.configure({ ...QUIET, adapter })));
    expect(made).toEqual([]);
  });
});

describe('a mistake that only a request can show', () => {
  const hosted = { directory, login: 'host', configuration: { interactions: HOST_PAGES } };

  function expectRefused(host, browser, fix) {
    expect(browser.param('code')).toBeNull();
    expect(browser.param('error')).toBe('server_error');
    expect(browser.param('error_description')).toMatch(fix);
    expect(host.logs).toContainEqual(expect.objectContaining({ fix: expect.stringMatching(fix) }));
  }

  test('without mount nobody signs in', async () => {
    const wire = ({ issuer, passkeys, configuration }) =>
      new Provider(issuer, passkeys.configure(configuration));
    const host = await startHost({ ...hosted, wire });
    expectRefused(host, await host.visit(), /call `passkeys.mount\(provider\)`/);
  });

  test.each([
    ['interactions', { ...HOST_PAGES, policy: interactionPolicy.base() }],
    ['extraClientMetadata', { properties: ['department'] }],
    ['findAccount', (_ctx, accountId) => ({ accountId, claims: () => ({ sub: accountId }) })],
  ])('%s set after configure lets nobody in', async (name, value) => {
    const wire = ({ issuer, passkeys, configuration }) => {
      const provider = new Provider(issuer, {
        ...passkeys.configure(configuration),
        [name]: value,
      });
      passkeys.mount(provider);
      return provider;
    };
    const host = await startHost({ ...hosted, wire });
    const browser = await host.visit();
    if (browser.title === 'Host: login') await hostSignsIn(browser);
    expectRefused(host, browser, new RegExp(`^${name}: .*inside those braces`));
  });

  test("a host's page at the plugin's path is named", async () => {
    const interactions = { url: (_ctx, { uid }) => `/sign-in/${uid}` };
    const host = await startHost({ ...hosted, configuration: { interactions } });
    expectRefused(host, await host.visit(), /^interactions.url: /);
  });

  test('a provider mounted away from its mountedAt is named', async () => {
    const host = await startHost({
      mountedAt: '/id',
      serve: (provider) => express().use('/oidc', provider.callback()),
    });
    const request = 'client_id=app&response_type=code&scope=openid';
    const browser = await new Visitor().open(`${host.issuer}/oidc/auth?${request}`);
    expectRefused(host, browser, /^mountedAt: the provider is mounted elsewhere/);
  });

  test('a findAccount that does not know the person ends the sign-in, with no loop', async () => {
    const host = await startHost({ directory, configuration: { findAccount: () => undefined } });
    const browser = await host.visit();
    await browser.press('Sign in', { login: 'robin', password: PASSWORD });
    expect(browser.param('error')).toBe('access_denied');
    expect(host.logs[0].message).toMatch(/`findAccount` or the `directory`/);
  });

  test('a host that is wired correctly logs nothing', async () => {
    const host = await startHost();
    await passkeyPerson(host);
    expect(host.logs).toEqual([]);
  });
});
