import { fileURLToPath } from 'node:url';
import express from 'express';
import Koa from 'koa';
import mount from 'koa-mount';
import { parse } from 'node-html-parser';
import { describe, expect, onTestFinished, test } from 'vitest';
import { inviteOperator } from '../../src/accounts/memberships/invitations.js';
import { createPasskeys } from '../../src/index.js';
import { coreOf } from '../../src/plugin/core-of.js';
import { apiOf } from '../admin/operator.js';
import { newPasskey, passkeyPerson } from '../support/people.js';
import { run } from '../support/services.js';
import { listen, QUIET, SECRET } from '../support/site.js';
import { storeUrl } from '../support/stores.js';
import { Visitor } from '../support/visitor.js';
import { HOST_PAGES, hostPeople, hostSignsIn, wired } from './host.js';
import {
  ADMIN_TOKEN,
  behindProxy,
  routesUnder,
  startMounted,
  underExpress,
  underMiddie,
} from './mounts.js';

/** The host answers whatever the provider passes on, with the address that it sees. */
const beforeHost = (provider) =>
  new Koa()
    .use(mount(provider))
    .use((ctx) => {
      ctx.body = `host: ${ctx.url}`;
    })
    .callback();

async function expectHostGets({ origin }, ...paths) {
  for (const path of paths) expect(await (await fetch(origin + path)).text()).toBe(`host: ${path}`);
}

/** As a job would make it, outside any request. */
const linkOf = async ({ passkeys }) => (await inviteOperator(coreOf(passkeys))).url;

async function linkFromApi(pages, headers = {}) {
  const api = apiOf({ issuer: pages }, ADMIN_TOKEN);
  return (await api('POST /operator-link', {}, { headers })).body.url;
}

const baseOf = (link) => link.replace(/\/passkeys\/invitation\/.*/, '');

describe('pathPrefix', () => {
  test('leaves our usual paths to the host, and the well-known ones where they are', async () => {
    const host = await startMounted({ at: '', pathPrefix: '/id/', serve: beforeHost });
    await expectHostGets(host, '/account', '/admin', '/admin/api/tenants', '/sign-in/a');
    await expectHostGets(
      host,
      '/passkeys/assets/page.js',
      '/id',
      '/id/account/x?y=z',
      '/idaccount',
    );
    const endpoints = await fetch(`${host.origin}/.well-known/passkey-endpoints`);
    expect((await endpoints.json()).manage).toBe(`${host.origin}/id/account`);
  });

  test("frees /sign-in for the host's own page", async () => {
    const configuration = { interactions: { url: (_ctx, { uid }) => `/sign-in/${uid}` } };
    const own = { directory: hostPeople().directory, login: 'host', configuration };
    const host = await startMounted({ ...own, at: '', pathPrefix: '/id', serve: beforeHost });
    expect((await host.visit()).html).toMatch(/^host: \/sign-in\//);
  });

  test("is not needed when the issuer's path is in the routes", async () => {
    const configuration = { routes: routesUnder('/oidc') };
    const host = await startMounted({ path: '/oidc', at: '', configuration, serve: beforeHost });
    await expectHostGets(host, '/account', '/admin', '/admin/api/tenants');
    const browser = await new Visitor().open(`${host.origin}/.well-known/change-password`);
    expect(browser.url).toContain(`${host.origin}/oidc/sign-in/`);
  });
});

describe('adminConsole: false', () => {
  const off = { at: '', adminConsole: false, serve: beforeHost };

  test('leaves /admin to the host, and no page leads there', async () => {
    const host = await startMounted({ ...off, adminToken: undefined });
    await expectHostGets(host, '/admin', '/admin/accounts', '/admin/api/openapi.json');
    const { browser } = await passkeyPerson(host);
    await browser.open(await linkOf(host));
    await browser.post(browser.url, { csrf: browser.csrf });
    expect(browser.url).toBe(`${host.origin}/account`);
    expect(browser.html).not.toContain('/admin');
  });

  test('keeps the API for a host that sets adminToken', async () => {
    const host = await startMounted(off);
    await expectHostGets(host, '/admin', '/admin/apis');
    expect((await apiOf(host, ADMIN_TOKEN)('GET /tenants')).status).toBe(200);
  });

  test('loads no code of the console or the API', async () => {
    const source = `
      import { Session } from 'node:inspector';
      import { createPasskeys, openStore } from 'oidc-provider-passkeys';
      const store = await openStore('${storeUrl('sqlite')}');
      const options = { issuer: 'http://localhost', store, secrets: ['${SECRET}'] };
      await (await createPasskeys({ ...options, adminConsole: false })).close();
      const session = new Session();
      session.connect();
      session.on('Debugger.scriptParsed', ({ params }) => console.log(params.url));
      session.post('Debugger.enable');`;
    const cwd = fileURLToPath(new URL('../..', import.meta.url));
    const { stdout } = await run(process.execPath, ['--input-type=module', '-e', source], { cwd });
    expect(stdout).toContain('/dist/web/account/');
    expect(stdout).not.toMatch(/dist\/web\/admin\/(console|api)\//);
  });
});

describe('a link', () => {
  test('outside a request follows the mount once an app has sent someone', async () => {
    const host = await startMounted({ at: '/oidc', serve: underMiddie('/oidc') });
    await host.visit();
    // The router takes this for the same mount.
    expect((await fetch(`${host.origin}/oid%63/auth`)).status).toBe(400);
    expect(baseOf(await linkOf(host))).toBe(`${host.origin}/oidc`);
  });

  test("keeps its spelling, whatever a visitor's is", async () => {
    const serve = (provider) => express().use('/oidc', provider.callback());
    const host = await startMounted({ at: '/oidc', serve });
    await host.visit();
    expect((await fetch(`${host.origin}/OIDC/auth`)).status).toBe(400);
    expect(baseOf(await linkOf(host))).toBe(`${host.origin}/oidc`);
  });

  test('before any request follows mountedAt', async () => {
    const host = await startMounted({
      at: '/oidc',
      serve: underExpress('/oidc'),
      mountedAt: '/oidc',
      pathPrefix: '/id',
    });
    expect(baseOf(await linkOf(host))).toBe(`${host.origin}/oidc/id`);
  });

  test('never follows a header, and the log names the setting once', async () => {
    const host = await startMounted({ at: '/oidc', serve: behindProxy('/oidc') });
    const headers = { 'x-forwarded-prefix': '/other', 'x-forwarded-host': 'other.localhost' };
    await new Visitor(headers).fetch((await host.app.request()).url);
    expect(baseOf(await linkFromApi(`${host.origin}/oidc`, headers))).toBe(host.origin);
    expect(baseOf(await linkOf(host))).toBe(host.origin);
    expect(host.logs).toMatchObject([{ message: expect.stringMatching(/^mountedAt: /) }]);
  });

  test("stays with the issuer's path beside a second mount", async () => {
    const serve = (provider) => express().use(['/oidc', '/inner'], provider.callback());
    const host = await startMounted({ path: '/oidc', at: '/oidc', serve });
    await host.visit();
    await fetch(`${host.origin}/inner/auth`);
    expect(baseOf(await linkFromApi(`${host.origin}/inner`))).toBe(host.issuer);
  });
});

test.each(['//other.localhost', '/a/..', '/a;Domain=localhost'])(
  'a mount of %s reaches no page and no cookie',
  async (prefix) => {
    const host = await startMounted({ path: '/oidc', at: '/oidc', serve: behindProxy('/oidc') });
    const browser = new Visitor({ 'x-forwarded-prefix': prefix });
    await browser.open(`${host.issuer}/passkeys/link/unknown`);
    expect(browser.control('Go to your account').getAttribute('href')).toBe('/oidc/account');
    await browser.visit(host.app);
    expect(browser.param('error_description')).toMatch(/^issuer: .*unusual characters/);
  },
);

test('the built-in client returns only to the mount of its request', async () => {
  const host = await startMounted({ at: '/oidc', serve: underExpress('/oidc') });
  const start = await new Visitor().fetch(`${host.origin}/oidc/account`);
  const request = new URL(start.headers.get('location'));
  request.searchParams.set('redirect_uri', `${host.origin}/other/account/return`);
  expect((await new Visitor().open(request)).text).toContain('invalid_redirect_uri');
});

test("passkeyButton finds the mount in a process that has served only the host's page", async () => {
  const options = { directory: hostPeople().directory, login: 'host' };
  const configuration = { interactions: { url: (...given) => `/oidc${HOST_PAGES.url(...given)}` } };
  const host = await startMounted({
    ...options,
    configuration,
    at: '/oidc',
    serve: underExpress('/oidc'),
  });
  const passkey = newPasskey(host);
  const first = await hostSignsIn(await new Visitor().open(`${host.origin}/oidc/account`));
  await first.ceremony('Add a passkey', passkey);

  const browser = await host.visit();
  const { issuer, store } = host;
  const passkeys = await createPasskeys({ ...options, issuer, store, secrets: [SECRET] });
  const provider = wired({ issuer, passkeys, configuration: { ...QUIET, ...configuration } });
  const other = await listen(async (request, response) => {
    const { uid } = await provider.interactionDetails(request, response);
    response.end(passkeys.passkeyButton(uid));
  });
  onTestFinished(other.close);
  const page = await browser.fetch(other.origin + new URL(browser.url).pathname);
  browser.page = parse(await page.text());
  await browser.ceremony('Sign in with a passkey', passkey);
  expect((await browser.claims()).acr).toBe('phr');
});

test("the limit on the host's authorization endpoint names its setting, once", async () => {
  const now = Date.now();
  const limited = { limits: { perAddressPerMinute: 2 }, clock: () => now };
  const host = await startMounted({ ...limited, at: '/oidc', serve: underExpress('/oidc') });
  const seen = [];
  for (let sent = 0; sent < 4; sent += 1) {
    seen.push([(await fetch(`${host.origin}/oidc/auth`)).status, host.logs.length]);
  }
  expect(seen).toEqual([
    [400, 0],
    [400, 0],
    [429, 1],
    [429, 1],
  ]);
  expect(host.logs[0].message).toMatch(/^limits\.perAddressPerMinute: /);
});
