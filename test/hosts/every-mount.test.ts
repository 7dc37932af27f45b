import express from 'express';
import Koa from 'koa';
import mount from 'koa-mount';
import { parse } from 'node-html-parser';
import * as oidc from 'openid-client';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { ACR } from '../../src/index.js';
import { coreOf } from '../../src/plugin/core-of.js';
import { apiOf } from '../admin/operator.js';
import { fill, plugIn, press } from '../support/browser.js';
import {
  keepCodes,
  PATIENT,
  pressCeremony,
  startAfresh,
  startAt,
  suitePages,
} from '../support/browser-steps.js';
import { HAS_CHROMIUM } from '../support/chromium.js';
import {
  freshLogin,
  newPasskey,
  nextCode,
  PASSWORD,
  passkeyPerson,
  saveCodes,
  setUpApp,
} from '../support/people.js';
import {
  ADMIN_TOKEN,
  asTheApp,
  behindProxy,
  inFastifyRoute,
  inNestController,
  routesUnder,
  startMounted,
  underExpress,
  underKoa,
  underMiddie,
  underNodeHttp,
} from './mounts.js';

afterEach(() => vi.useRealTimers());

const prefixed = (path) => ({ routes: routesUnder(path) });

/** `path` is the issuer's, `at` the provider's, and `pages` is where ours must be, `at` by default. */
const MOUNTS = {
  'Express, with the issuer at the root': {
    at: '/oidc',
    serve: underExpress('/oidc'),
  },
  'koa-mount, with a slash for the path of the issuer': {
    path: '/',
    at: '/oidc',
    serve: underKoa('/oidc'),
  },
  'Fastify with middie, at a path that begins like one of ours': {
    at: '/accounts',
    serve: underMiddie('/accounts'),
  },
  'a Fastify route, with a slash after the issuer': {
    path: '/oidc/',
    at: '/oidc',
    serve: inFastifyRoute('/oidc'),
  },
  'a NestJS controller': { at: '/oidc', serve: inNestController('/oidc') },
  'node:http, with a pathPrefix': {
    toured: true,
    at: '/oidc',
    pathPrefix: '/id',
    pages: '/oidc/id',
    serve: underNodeHttp('/oidc'),
  },
  'koa-mount inside Express': {
    path: '/oidc',
    at: '/api/oidc',
    serve: (provider) => express().use('/api', underKoa('/oidc')(provider)),
  },
  "the provider as the app, with the issuer's path in its routes": {
    path: '/oidc',
    at: '',
    pages: '/oidc',
    configuration: prefixed('/oidc'),
    serve: asTheApp,
  },
  "the provider as the app, without the issuer's path": {
    toured: true,
    path: '/oidc',
    at: '',
    pages: '/oidc',
    serve: asTheApp,
  },
  "half of the issuer's path stripped, and half in the routes": {
    path: '/api/oidc',
    at: '/api',
    pages: '/api/oidc',
    configuration: prefixed('/oidc'),
    serve: underExpress('/api'),
  },
  "a proxy that strips the issuer's path": {
    path: '/oidc',
    at: '/oidc',
    serve: behindProxy('/oidc'),
  },
  'koa-mount inside koa-mount': {
    path: '/api/oidc',
    at: '/api/oidc',
    serve: (provider) =>
      new Koa()
        .use((ctx, next) => {
          ctx.req.originalUrl = ctx.originalUrl;
          return next();
        })
        .use(mount('/api', new Koa().use(mount('/oidc', provider))))
        .callback(),
  },
  "a host that strips the issuer's path, and tells the provider after our pages": {
    path: '/oidc',
    at: '/oidc',
    serve(provider) {
      provider.use((ctx, next) => {
        ctx.mountPath = '/oidc';
        return next();
      });
      const callback = provider.callback();
      return (request, response) =>
        callback(Object.assign(request, { url: request.url.slice('/oidc'.length) }), response);
    },
  },
  'a proxy that strips mountedAt': { at: '/oidc', mountedAt: '/oidc', serve: behindProxy('/oidc') },
  'Koa, after mounts of the host that pass requests on': {
    at: '',
    serve: (provider) =>
      new Koa()
        .use(mount('/account', new Koa()))
        .use(mount('/admin', new Koa()))
        .use(mount(provider))
        .callback(),
  },
};

async function mailed(host, kind) {
  await coreOf(host.passkeys).background.settle();
  return host.mails.findLast((mail) => mail.kind === kind).link;
}

/** Everything that the page loads is there, and all that it points to is under `pages`. */
async function expectWhole(browser, pages) {
  const addresses = (selector, name) =>
    browser.page
      .querySelectorAll(selector)
      .map((it) => new URL(it.getAttribute(name), browser.url).href);
  const assets = [...addresses('script[src]', 'src'), ...addresses('link', 'href')];
  for (const address of [...assets, ...addresses('a', 'href'), ...addresses('form', 'action')]) {
    expect(address.slice(0, pages.length + 1)).toBe(`${pages}/`);
  }
  const answers = await Promise.all(
    assets.map((url) => fetch(url, { method: 'HEAD', headers: { 'accept-encoding': 'identity' } })),
  );
  expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([200]));
}

/** From the first request that a host serves to an account with a verified address. */
async function signUpUnder({ pages: own, toured: _, ...where }) {
  const host = await startMounted({
    ...where,
    client: { skip_consent: false },
    rememberBrowser: { days: 1 },
  });
  const pages = host.origin + (own ?? where.at);
  const api = apiOf({ issuer: pages }, ADMIN_TOKEN);

  // The first request that this host serves of ours.
  const { url: invitation } = (await api('POST /operator-link', {})).body;
  expect(invitation).toContain(`${pages}/passkeys/invitation/`);
  expect((await api('GET /openapi.json')).body.servers).toEqual([{ url: pages }]);

  const person = await passkeyPerson({ issuer: pages });
  const { browser } = person;
  expect(browser.url).toBe(`${pages}/account`);
  await expectWhole(browser, pages);
  await browser.open(await mailed(host, 'verify-email'));
  expect(browser.notice).toBe('Your email address is verified.');
  return { ...person, host, pages, invitation };
}

const mounts = Object.entries(MOUNTS);

/** Two mounts get every page: one away from the issuer, and one above it. `EVERY_MOUNT=1` gives them to all. */
const isToured = ([, { toured }]) => toured || process.env.EVERY_MOUNT;

test.each(mounts.filter((entry) => !isToured(entry)))(
  'people sign up and in under %s',
  async (_name, where) => {
    const { host, browser } = await signUpUnder(where);
    await browser.visit(host.app);
    await browser.press('Allow');
    expect((await browser.claims()).acr).toBe('phr');
    expect(host.logs).toEqual([]);
  },
);

test.each(mounts.filter(isToured))('everything works under %s', async (_name, where) => {
  const { host, pages, invitation, login, browser, passkey, codes } = await signUpUnder(where);
  await browser.open(invitation);
  await browser.post(browser.url, { csrf: browser.csrf });
  expect([browser.status, browser.url]).toEqual([200, `${pages}/admin`]);
  await expectWhole(browser, pages);

  await browser.open(`${pages}/account/password`);
  await browser.press('Save password', { password: PASSWORD });
  const { appUri } = await setUpApp({}, browser);
  expect(await mailed(host, 'factor-added')).toBe(`${pages}/account`);

  const desk = await host.visit({ acr_values: ACR.mfa });
  await desk.press('Sign in', { login, password: PASSWORD });
  await desk.press('Verify', { code: nextCode({ appUri }), remember: 'on' });
  await desk.press('Allow');
  const tokens = await desk.tokens();
  expect(tokens.claims().amr).toContain('pwd');

  await desk.open(oidc.buildEndSessionUrl(host.app.config, { id_token_hint: tokens.id_token }));
  await desk.press('Sign out');
  await expectWhole(desk, pages);
  await desk.visit(host.app, { prompt: 'none' });
  expect(desk.param('error')).toBe('login_required');
  const atAuthorization = desk.jar.getCookieStringSync(desk.request.url);
  expect(atAuthorization).toContain('passkeys_remembered_');

  const phone = await host.visit();
  phone.page = parse(host.passkeys.passkeyButton(phone.url.split('/').at(-1)));
  await expectWhole(phone, pages);
  await phone.ceremony('Sign in with a passkey', passkey);
  await phone.press('Allow');
  expect((await phone.claims()).acr).toBe('phr');

  const lost = await host.visit();
  await lost.press("Can't sign in?");
  await lost.press('Continue', { login });
  await lost.press('Email me a link');
  await lost.open(await mailed(host, 'recovery-link'));
  await lost.press('Continue');
  await lost.press('Use a recovery code');
  await lost.press('Verify', { code: codes[0] });
  await lost.ceremony('Create a passkey', newPasskey(host));
  await saveCodes({}, lost);
  await lost.press('Allow');
  expect((await lost.claims()).sub).toBe(tokens.claims().sub);
  expect(host.logs).toEqual([]);
});

describe.skipIf(!HAS_CHROMIUM)('in Chromium', PATIENT, () => {
  const suite = suitePages();

  test('a passkey is made and used under a mount and a prefix that the issuer lacks', async () => {
    const host = await startMounted({
      at: '/oidc',
      pathPrefix: '/id',
      serve: underExpress('/oidc'),
    });
    const page = await suite.open();
    await plugIn(page);
    const signUp = await startAt(page, host.app, { prompt: 'create' });
    await fill(page, 'Email or username', freshLogin());
    await pressCeremony(page, 'Create a passkey');
    await keepCodes(page);
    const { sub } = await signUp.claims();

    // The virtual authenticator answers autofill at once.
    const signIn = await startAfresh(page, host.app);
    expect(await signIn.claims()).toMatchObject({ sub, acr: 'phr' });
    await page.goto(`${host.origin}/oidc/id/account`);
    await press(page, 'Sign out');
    await page.waitForURL(`${host.origin}/oidc/id/account/signed-out`);
  });
});
