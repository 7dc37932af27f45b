import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { amend } from '../account/steps.js';
import { afterPasskey, passkeyPerson } from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { Visitor } from '../support/visitor.js';
import { mutatedFields, sample } from './mutations.js';
import { FORM, pathsOf, sometimesOddHeaders, startTarget } from './target.js';

const EXTRA = ['prompt', 'response_mode', 'request', 'request_uri', 'resource', 'client_assertion'];

const authorization = () => ({
  client_id: 'app',
  response_type: 'code',
  redirect_uri: target.app.callback,
  scope: 'openid email',
  state: 'state',
  max_age: '3600',
  acr_values: 'phr',
  ui_locales: 'de',
  login_hint: 'robin',
  claims: JSON.stringify({
    id_token: { acr: { essential: true, values: ['phr'] }, email: null, sub: { essential: true } },
    userinfo: { email: { essential: true }, tenants: null },
  }),
});

const redemption = (code) => ({
  grant_type: 'authorization_code',
  code,
  redirect_uri: target.app.callback,
});

const target = await startTarget();
const robin = await passkeyPerson(target);
await amend(target, robin, { email: robin.login, pendingEmail: undefined });
const browser = await afterPasskey(target.app, robin, OFFLINE);
const tokens = await browser.tokens();
await browser.open(`${target.issuer}/auth?${new URLSearchParams(authorization())}`);
const code = browser.param('code');
await browser.open(`${target.issuer}/session/end`);
const xsrf = browser.page.querySelector('[name=xsrf]').getAttribute('value');
const waiting = await new Visitor().visit(target.app);
const { id_token: id_token_hint, access_token, refresh_token } = tokens;
const [post_logout_redirect_uri] = target.client.post_logout_redirect_uris;
const seeds = {
  '/auth': [authorization(), { ...authorization(), id_token_hint, enrol: 'totp' }],
  '/request': [authorization()],
  '/token': [
    redemption(code),
    { grant_type: 'refresh_token', refresh_token, scope: 'openid' },
    { grant_type: 'client_credentials', scope: 'openid' },
  ],
  '/token/introspection': [{ token: refresh_token, token_type_hint: 'refresh_token' }],
  '/token/revocation': [{ token: access_token, token_type_hint: 'access_token' }],
  '/me': [{ access_token, scope: 'openid' }],
  '/session/end': [{ id_token_hint, client_id: 'app', post_logout_redirect_uri, state: 'state' }],
  '/session/end/confirm': [{ xsrf, logout: 'yes' }],
  '/session/end/success': [{ client_id: 'app' }],
};
target.mark();
afterAll(() => target.close());

/** What discovery names, and the addresses that only browsers and probes are sent to. */
function endpoints() {
  const published = Object.entries(target.app.config.serverMetadata())
    .filter(([name]) => /_(endpoint|uri)$/.test(name))
    .map(([, url]) => new URL(url).pathname);
  const others = ['/auth/:uid', '/.well-known/openid-configuration', '/passkeys/assets/:name'];
  return [...new Set([...published, ...Object.keys(seeds), ...others, '/readyz', '/:any'])];
}

function requestsTo(route, from, fields = seeds[route] ?? [{}], count = 16) {
  const known = { uid: waiting.url.split('/').at(-1), name: 'page.js' };
  const isBrowser = /^\/(auth|session\/end(?!\/confirm))/.test(route) || !seeds[route];
  const method = fc.constantFrom(...Array(7).fill(isBrowser ? 'GET' : 'POST'), 'POST', 'GET');
  const content = fc.oneof(...fields.map((seed) => mutatedFields(seed, EXTRA)));
  const cookie = from.jar.getCookieStringSync(target.issuer + route.replace(':uid', known.uid));
  const headers = { ...FORM, cookie, ...(route === '/me' ? {} : { authorization: target.basic }) };
  const requests = fc
    .tuple(method, pathsOf(route, known), content)
    .map(([verb, path, sent]) =>
      verb === 'GET'
        ? { method: verb, headers, path: `${path}?${sent}` }
        : { method: verb, headers, path, body: sent },
    );
  return sample(`${route} ${count}`, sometimesOddHeaders(requests), count * fields.length);
}

describe("mutated requests to the provider's endpoints", { timeout: 300_000 }, () => {
  it('cause no fault with a session and real tokens, nor when their codes are redeemed', async () => {
    let redeemed = 0;
    async function redeem({ location }) {
      const code = URL.parse(location)?.searchParams.get('code');
      if (!code) return;
      const response = await fetch(`${target.issuer}/token`, {
        method: 'POST',
        headers: { authorization: target.basic },
        body: new URLSearchParams(redemption(code)),
      });
      const { access_token } = await response.json();
      const headers = { authorization: `Bearer ${access_token}` };
      const userinfo = await fetch(`${target.issuer}/me`, { headers });
      if ((await userinfo.json()).sub) redeemed += 1;
    }
    const requests = endpoints().flatMap((route) => requestsTo(route, browser));
    expect(await target.faultsOf(requests, () => false, redeem)).toEqual([]);
    expect(redeemed).toBeGreaterThan(0);
  });

  it('give no code and no token to someone who has not signed in', async () => {
    const guesses = [
      redemption('x'.repeat(43)),
      { grant_type: 'refresh_token', refresh_token: 'x' },
    ];
    const requests = [
      ...requestsTo('/auth', waiting),
      ...requestsTo('/auth/:uid', waiting),
      ...requestsTo('/token', waiting, guesses),
    ];
    const letsIn = ({ signedIn, location, body }) =>
      signedIn || /[?&#]code=/.test(location) || /name="code"|"id_token":/.test(body);
    // The page that a request leads to shows its `login_hint`, in its language.
    let opened = 0;
    async function openPage({ location, cookie }) {
      if (!location.startsWith(`${target.issuer}/sign-in/`)) return;
      const page = await fetch(location, { headers: { cookie }, redirect: 'manual' });
      if ((await page.text()).includes('name="login"')) opened += 1;
    }
    expect(await target.faultsOf(requests, letsIn, openPage)).toEqual([]);
    expect(opened).toBeGreaterThan(0);
  });
});
