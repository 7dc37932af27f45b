import { SignJWT, UnsecuredJWT } from 'jose';
import * as oidc from 'openid-client';
import { describe, expect, it } from 'vitest';
import { afterPasskey, passkeyPerson } from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import { plainRequest, tokensOf, useApps } from './scene.js';

const PUBLIC = { token_endpoint_auth_method: 'none' };
const SECRETS = {
  plus: 'a+b/c=',
  percent: '100%',
  escape: 'a%41b',
  'id+plus': 'a b+c:d',
  control: 'a%0Ab',
};
const MACHINE = { grant_types: ['client_credentials'], response_types: [] };
const SIGNING_SECRET = 's'.repeat(32);

const site = useApps({
  clients: {
    app: (origin) => ({ backchannel_logout_uri: `${origin}/logout` }),
    other: {},
    tool: {
      ...PUBLIC,
      redirect_uris: ['http://127.0.0.1/cb', 'http://[::1]:8250/cb', 'http://localhost/'],
    },
    spa: { ...PUBLIC, redirect_uris: ['http://localhost:4200/cb'] },
    web: { redirect_uris: ['http://127.0.0.1/cb'] },
    mobile: {
      ...PUBLIC,
      redirect_uris: ['capacitor://localhost/cb', 'com.example.app:/cb'],
      allowed_origins: ['https://localhost'],
    },
    twins: (origin) => ({
      redirect_uris: [`${origin}/callback`, 'com.example.app:/cb'],
      skip_consent: false,
    }),
    signs: { client_secret: SIGNING_SECRET },
    ...Object.fromEntries(
      Object.entries(SECRETS).map(([id, client_secret]) => [id, { ...MACHINE, client_secret }]),
    ),
  },
});

describe('sign-out', () => {
  const signOutUrl = (app, id_token_hint, more = {}) =>
    oidc.buildEndSessionUrl(app.config, { id_token_hint, ...more }).href;
  const isSignedIn = async ({ browser }) =>
    (await browser.tab().visit(site.app, { prompt: 'none' })).param('code') !== null;

  it("asks nothing, and needs no script, when the hint is this session's", async () => {
    const person = await passkeyPerson(site);
    const [first, tokens] = [
      await tokensOf(person, site.app),
      await tokensOf(person, site.apps.other),
    ];
    const back = { post_logout_redirect_uri: `${site.origin}/bye`, state: 'a&b' };
    const answer = await person.browser.fetch(signOutUrl(site.apps.other, tokens.id_token, back));
    expect([answer.status, answer.headers.get('location')]).toEqual([
      303,
      `${site.origin}/bye?state=a%26b`,
    ]);
    expect(site.received).toContain('/logout');
    expect(await isSignedIn(person)).toBe(false);
    expect(await site.app.introspect(first.access_token)).toEqual({ active: false });
  });

  it('ends on our own page when the app names none', async () => {
    const person = await passkeyPerson(site);
    await person.browser.open(signOutUrl(site.app, (await tokensOf(person, site.app)).id_token));
    expect(person.browser.title).toBe('You are signed out');
  });

  it("asks when the hint is of another browser, is someone else's, or is missing", async () => {
    const person = await passkeyPerson(site);
    await tokensOf(person, site.app);
    const elsewhere = await (await afterPasskey(site.app, person)).tokens();
    const anothers = await tokensOf(await passkeyPerson(site), site.app);
    for (const hint of [elsewhere.id_token, anothers.id_token, '']) {
      for (const app of hint ? [site.app] : [site.app, site.apps.other]) {
        expect((await person.browser.open(signOutUrl(app, hint))).controls).toContain('Sign out');
      }
    }
    expect(await isSignedIn(person)).toBe(true);
  });

  it("by an app's back end ends the hint's session, and no other", async () => {
    const person = await passkeyPerson(site);
    const elsewhere = { browser: await afterPasskey(site.app, person) };
    const { id_token } = await tokensOf(person, site.app);
    await new Visitor().open(signOutUrl(site.app, id_token));
    for (const init of [{ method: 'HEAD' }, { headers: { 'sec-fetch-site': 'cross-site' } }]) {
      await fetch(signOutUrl(site.app, id_token), init);
    }
    await fetch(signOutUrl(site.app, id_token.replace(/[^.]+$/, 'AAAA')));
    expect(await isSignedIn(person)).toBe(true);
    expect((await fetch(signOutUrl(site.app, id_token))).status).toBe(200);
    expect([await isSignedIn(person), await isSignedIn(elsewhere)]).toEqual([false, true]);
  });

  it('takes no hint that was altered, and no address that is not registered', async () => {
    const person = await passkeyPerson(site);
    const { id_token } = await tokensOf(person, site.app);
    const unsigned = signOutUrl(site.app, id_token.replace(/[^.]+$/, 'AAAA'));
    expect((await person.browser.open(unsigned)).status).toBe(400);
    await person.browser.open(
      signOutUrl(site.app, id_token, { post_logout_redirect_uri: 'https://elsewhere.example/' }),
    );
    expect(person.browser.text).toContain('https://elsewhere.example/');
    expect(await isSignedIn(person)).toBe(true);
  });
});

it('an empty answer has no content type', async () => {
  const { status, headers } = await site.post('/token/revocation', {
    client_id: 'spa',
    token: 'unknown',
  });
  expect([status, headers.get('content-type')]).toEqual([200, null]);
});

describe('a secret by Basic', () => {
  const statusWith = async (id, secret) =>
    (
      await site.post(
        '/token',
        { grant_type: 'client_credentials' },
        { authorization: `Basic ${btoa(`${id}:${secret}`)}` },
      )
    ).status;

  it.each(Object.entries(SECRETS))(
    'of %s is taken form-encoded or as it is, and no other',
    async (id, secret) => {
      const encoded = (text) => new URLSearchParams({ text }).toString().slice(5);
      expect(await statusWith(id, secret)).toBe(200);
      expect(await statusWith(encoded(id), encoded(secret))).toBe(200);
      for (const wrong of [
        `${secret}+`,
        `${secret}%`,
        SECRETS[id === 'plus' ? 'percent' : 'plus'],
      ]) {
        expect(await statusWith(id, wrong)).toBe(401);
      }
    },
  );
});

describe('a redirect address', () => {
  async function takes(id, redirect_uri) {
    const { url } = await plainRequest(site.apps[id], {
      scope: 'openid',
      redirect_uri,
      prompt: 'none',
    });
    return (
      (await new Visitor().fetch(url)).headers.get('location')?.includes('login_required') ?? false
    );
  }

  it.each([
    ['tool', 'http://127.0.0.1:51234/cb'],
    ['tool', 'http://[::1]:51234/cb'],
    ['tool', 'http://localhost:51234'],
    ['mobile', 'com.example.app:/cb'],
  ])('of %s may be %s', async (id, address) => {
    expect(await takes(id, address)).toBe(true);
  });

  it.each([
    ['tool', 'http://127.0.0.1:51234/other'],
    ['tool', 'http://127.0.0.1:51234/cb?next=x'],
    ['tool', 'http://localhost:51234/cb'],
    ['tool', 'https://127.0.0.1:51234/cb'],
    ['tool', 'http://127.0.0.1:80@elsewhere.example/cb'],
    ['tool', 'http://127.0.0.1.elsewhere.example/cb'],
    ['tool', 'http://127.0.0.1:99999/cb'],
    ['spa', 'http://localhost:4201/cb'],
    ['web', 'http://127.0.0.1:51234/cb'],
  ])('of %s may not be %s', async (id, address) => {
    expect(await takes(id, address)).toBe(false);
  });
});

it.each([
  ['mobile', 'capacitor://localhost', true],
  ['mobile', 'https://localhost', true],
  ['mobile', 'ionic://localhost', false],
  ['mobile', 'null', false],
  ['spa', 'capacitor://localhost', false],
])('a script of %s at %s is allowed: %s', async (client_id, origin, allowed) => {
  const { status, headers } = await site.post(
    '/token/revocation',
    { client_id, token: 'x' },
    { origin },
  );
  expect([status, headers.get('access-control-allow-origin')]).toEqual(
    allowed ? [200, origin] : [400, null],
  );
});

it('a web app keeps its silent sign-in beside an installed twin, which is asked for each time', async () => {
  const [person, { twins }] = [await passkeyPerson(site), site.apps];
  await (await person.browser.visit(twins)).press('Allow');
  await tokensOf(person, twins, { prompt: 'none' });
  const installed = await person.browser.visit(twins, { redirect_uri: 'com.example.app:/cb' });
  expect(installed.controls).toContain('Allow');
});

describe('a request object', () => {
  async function send(browser, sign) {
    const outer = {
      client_id: 'signs',
      response_type: 'code',
      scope: 'openid',
      redirect_uri: site.app.callback,
    };
    const inner = {
      ...outer,
      iss: 'signs',
      aud: site.issuer,
      scope: 'openid offline_access',
      response_mode: 'form_post',
      state: 'kept',
    };
    const answer = await browser.fetch(
      `${site.issuer}/auth?${new URLSearchParams({ ...outer, request: await sign(inner) })}`,
    );
    const html = await answer.text();
    expect(html).toContain(`<form method="post" action="${site.app.callback}">`);
    return Object.fromEntries(
      [...html.matchAll(/name="(\w+)" value="(.*?)"/g)].map(([, ...field]) => field),
    );
  }
  const signedWith = (secret) => (claims) =>
    new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(secret));

  it('is accepted when it is signed', async () => {
    const { code } = await send((await passkeyPerson(site)).browser, signedWith(SIGNING_SECRET));
    const tokens = await oidc.genericGrantRequest(site.apps.signs.config, 'authorization_code', {
      code,
      redirect_uri: site.app.callback,
    });
    expect(tokens.refresh_token).toBeDefined();
  });

  it.each([
    ['unsigned', (claims) => new UnsecuredJWT(claims).encode()],
    ['wrongly signed', signedWith('x'.repeat(32))],
  ])('that is %s gets its error in the way that it asked for', async (_, sign) => {
    expect(await send(new Visitor(), sign)).toMatchObject({
      error: 'invalid_request_object',
      state: 'kept',
    });
  });
});
