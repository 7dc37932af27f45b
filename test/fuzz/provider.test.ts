import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { amend } from '../account/steps.js';
import { afterPasskey, passkeyPerson } from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { Visitor } from '../support/visitor.js';
import {
  mutatedBytes,
  mutatedFields,
  mutatedJson,
  mutatedText,
  printable,
  sample,
  text,
} from './mutations.js';
import { FORM, pathsOf, sometimesOddHeaders, startTarget } from './target.js';

const API = 'https://orders.example.com';
const DEVICE = 'urn:ietf:params:oauth:grant-type:device_code';
const EXTRA = [
  'audience',
  'prompt',
  'response_mode',
  'request',
  'request_uri',
  'resource',
  'client_assertion',
];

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

const target = await startTarget(
  {
    dynamicClients: true,
    apis: [{ audience: API, scopes: ['orders:read'], min_level: 'mfa' }, { audience: 'billing' }],
  },
  {
    client_secret: 'the-secret-of-the-app-which-signs',
    grant_types: ['authorization_code', 'refresh_token', 'client_credentials', DEVICE],
    apis: [API, 'billing'],
  },
);

async function post(path, fields) {
  const [headers, body] = [{ authorization: target.basic }, new URLSearchParams(fields)];
  return (await fetch(target.issuer + path, { method: 'POST', headers, body })).json();
}

/** A browser keeps one form's token at a time, so each page that is left open has its own. */
async function atDevicePage(browser) {
  const device = await post('/device/auth', { scope: 'openid offline_access', resource: API });
  await browser.open(device.verification_uri_complete);
  return { ...device, browser, fields: browser.submission('Allow').fields };
}

const robin = await passkeyPerson(target);
await amend(target, robin, { email: robin.login, pendingEmail: undefined });
const browser = await afterPasskey(target.app, robin, OFFLINE);
const tokens = await browser.tokens();
await browser.open(`${target.issuer}/auth?${new URLSearchParams(authorization())}`);
const code = browser.param('code');
await browser.visit(target.app, { scope: 'openid groups orders:read', resource: API });
const { access_token: jwt } = await browser.tokens();
const allowed = await atDevicePage(await afterPasskey(target.app, robin));
await allowed.browser.press('Allow');
const asking = await atDevicePage(await afterPasskey(target.app, robin));
const stranger = await atDevicePage(new Visitor());
/** Both parts of its Basic header change when they are form-encoded. */
const odd = { client_id: 'a+b%', client_secret: 'one+two%20three:four&five=six' };
await target.api('POST', '/clients', { ...odd, grant_types: ['client_credentials'] });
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
  '/device/auth': [
    { client_id: 'app', scope: 'openid', audience: API, ui_locales: 'de', max_age: '60' },
  ],
  '/device': [{ user_code: asking.user_code }],
  '/session/end': [{ id_token_hint, client_id: 'app', post_logout_redirect_uri, state: 'state' }],
  '/session/end/confirm': [{ xsrf, logout: 'yes' }],
  '/session/end/success': [{ client_id: 'app' }],
};
target.secrets.push(code, access_token, refresh_token, id_token_hint, jwt, odd.client_secret);
target.secrets.push(
  ...[allowed, asking, stranger].flatMap((one) => [one.device_code, one.user_code]),
);
target.mark();
afterAll(() => target.close());

/** What discovery names, and the addresses that only browsers and probes are sent to. */
function endpoints() {
  const published = Object.entries(target.app.config.serverMetadata())
    .filter(([name]) => /_(endpoint|uri)$/.test(name))
    .map(([, url]) => new URL(url).pathname);
  const others = [
    '/auth/:uid',
    '/device/:uid',
    '/.well-known/openid-configuration',
    '/passkeys/assets/:name',
  ];
  return [...new Set([...published, ...Object.keys(seeds), ...others, '/readyz', '/:any'])];
}

function requestsTo(route, from, fields = seeds[route] ?? [{}], count = 16, usual?) {
  const known = { uid: waiting.url.split('/').at(-1), name: 'page.js' };
  const isBrowser = /^\/(auth|device$|session\/end(?!\/confirm))/.test(route) || !seeds[route];
  const method = fc.constantFrom(
    ...Array(7).fill(usual ?? (isBrowser ? 'GET' : 'POST')),
    'POST',
    'GET',
  );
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

const asForm = (path, fields, authorization = target.basic) => ({
  method: 'POST',
  path,
  headers: { ...FORM, authorization },
  body: String(new URLSearchParams(fields)),
});

const asRobin = (path) => ({
  method: 'GET',
  path,
  headers: { cookie: browser.jar.getCookieStringSync(target.issuer) },
});

/** The store is rewound after each request, so cookies that change go to a copy. */
const copyOf = ({ jar }) => Object.assign(new Visitor(), { jar: jar.cloneSync() });

const never = () => false;

/** Sends them all. Some must be `accepted`, or none got past the first check. */
async function expectNoFault(requests, accepted, follow = async (_answer) => {}) {
  let count = 0;
  async function afterwards(answer) {
    if (!accepted(answer)) return;
    count += 1;
    await follow(answer);
  }
  expect(await target.faultsOf(requests, never, afterwards)).toEqual([]);
  expect(count).toBeGreaterThan(0);
}

const isOk = ({ status }) => status < 300;
const codeIn = ({ location }) => URL.parse(location)?.searchParams.get('code');

const base64url = (json) => Buffer.from(JSON.stringify(json) ?? '').toString('base64url');

/** Signed with the app's secret, whatever the header and the claims are. */
function signed(header, claims) {
  const input = [header, claims].map(base64url).join('.');
  const hmac = createHmac('sha256', target.client.client_secret);
  return `${input}.${hmac.update(input).digest('base64url')}`;
}

/** Changes one of the three parts, and keeps the other two. */
function mutatedJwt(token) {
  const parts = token.split('.');
  return fc.oneof(
    ...parts.map((part, at) => mutatedText(part).map((to) => parts.with(at, to).join('.'))),
  );
}

describe("mutated requests to the provider's endpoints", { timeout: 300_000 }, () => {
  it('cause no fault with a session and real tokens, nor when their codes are redeemed', async () => {
    let redeemed = 0;
    async function redeem({ location }) {
      const code = codeIn({ location });
      if (!code) return;
      const { access_token } = await post('/token', redemption(code));
      const headers = { authorization: `Bearer ${access_token}` };
      const userinfo = await fetch(`${target.issuer}/me`, { headers });
      if ((await userinfo.json()).sub) redeemed += 1;
    }
    const requests = endpoints().flatMap((route) => requestsTo(route, browser));
    expect(await target.faultsOf(requests, never, redeem)).toEqual([]);
    expect(redeemed).toBeGreaterThan(0);
  });

  it('give no code and no token to someone who has not signed in', async () => {
    const guesses = [
      redemption('x'.repeat(43)),
      { grant_type: 'refresh_token', refresh_token: 'x' },
      { grant_type: DEVICE, device_code: stranger.device_code },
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

  it('cause no fault when they name an API', async () => {
    const named = [{ resource: API }, { audience: 'billing' }];
    const name = (fields) =>
      fc
        .oneof(...named.map((one) => mutatedFields(one, ['resource', 'audience', 'scope'])))
        .map((query) => `${new URLSearchParams(fields)}&${query}`);
    const plain = { client_id: 'app', response_type: 'code', redirect_uri: target.app.callback };
    const authorizing = name(plain).map((query) => asRobin(`/auth?${query}`));
    const grants = [
      { grant_type: 'client_credentials' },
      { grant_type: 'refresh_token', refresh_token },
      { grant_type: DEVICE, device_code: allowed.device_code },
    ];
    const granting = fc.oneof(...grants.map(name)).map((body) => ({ ...asForm('/token'), body }));
    const redeem = (answer) => post('/token', redemption(codeIn(answer)));
    await expectNoFault(sample('API at /auth', authorizing, 16), codeIn, redeem);
    await expectNoFault(sample('API at /token', granting, 24), isOk);
  });

  it('cause no fault when a client registers, nor on the page that asks for its consent', async () => {
    const metadata = {
      redirect_uris: [target.app.callback, 'com.example.app:/callback'],
      client_name: 'A tool',
      grant_types: ['authorization_code', 'refresh_token'],
      token_endpoint_auth_method: 'client_secret_post',
      scope: 'openid orders:read',
    };
    const bodies = fc.oneof(
      { weight: 6, arbitrary: mutatedJson(metadata).map((json) => JSON.stringify(json)) },
      mutatedBytes(Buffer.from(JSON.stringify(metadata))),
    );
    const headers = { 'content-type': 'application/json' };
    const requests = bodies.map((body) => ({ method: 'POST', path: '/reg', headers, body }));
    const pages = [];
    async function askConsent({ body }) {
      const {
        client_id,
        redirect_uris: [redirect_uri],
      } = JSON.parse(body);
      const pkce = { code_challenge: 'x'.repeat(43), code_challenge_method: 'S256' };
      const query = { client_id, redirect_uri, response_type: 'code', scope: 'openid', ...pkce };
      const copy = copyOf(browser);
      const started = await copy.fetch(`${target.issuer}/auth?${new URLSearchParams(query)}`);
      const page = started.headers.get('location');
      await started.text();
      if (page?.startsWith(`${target.issuer}/`)) pages.push(await (await copy.fetch(page)).text());
    }
    await expectNoFault(sample('/reg', sometimesOddHeaders(requests), 36), isOk, askConsent);
    expect(pages.join()).toContain('This app registered itself');
  });

  it('cause no fault on the pages for a device, and connect none for a stranger', async () => {
    const forms = ({ browser, fields, user_code }) =>
      requestsTo('/device', browser, [fields, { xsrf: fields.xsrf, user_code }], 12, 'POST');
    await expectNoFault(forms(asking), ({ body }) => body.includes('The device is connected'));
    const connects = ({ signedIn, body }) => signedIn || body.includes('The device is connected');
    const requests = [...forms(stranger), ...requestsTo('/device/:uid', new Visitor(), [{}], 4)];
    expect(await target.faultsOf(requests, connects)).toEqual([]);
  });

  it("cause no fault with a device's request, nor on the pages that it leads to", async () => {
    const titles = [];
    async function connect({ body }) {
      const started = JSON.parse(body);
      const tab = await copyOf(asking.browser).open(started.verification_uri_complete);
      await tab.post('/device', {
        ...tab.fieldsOf(tab.page.querySelector('form')),
        confirm: 'yes',
      });
      titles.push(tab.title);
      await post('/token', { grant_type: DEVICE, device_code: started.device_code });
    }
    const [seed] = seeds['/device/auth'];
    const fields = { ...seed, ui_locales: 'en', acr_values: 'phr', claims: authorization().claims };
    const requests = mutatedFields(fields, EXTRA).map((body) => ({
      ...asForm('/device/auth'),
      body,
    }));
    await expectNoFault(sample('a device', requests, 8), isOk, connect);
    expect(titles).toContain('The device is connected');
  });

  it('cause no fault with a request object, and give no code for a changed one', async () => {
    const header = { alg: 'HS256', typ: 'oauth-authz-req+jwt' };
    const { claims: asked, ...fields } = authorization();
    const claims = {
      ...fields,
      iss: 'app',
      aud: target.issuer,
      claims: JSON.parse(asked),
      resource: API,
    };
    const whole = signed(header, claims);
    const sent = (request) =>
      asRobin(`/auth?${new URLSearchParams({ client_id: 'app', request })}`);
    const resigned = fc.oneof(
      { weight: 5, arbitrary: mutatedJson(claims).map((changed) => signed(header, changed)) },
      mutatedJson(header).map((changed) => signed(changed, claims)),
    );
    const redeem = (answer) => post('/token', redemption(codeIn(answer)));
    await expectNoFault(sample('signed objects', resigned.map(sent), 24), codeIn, redeem);
    // The last letter of a signature has bits to spare, and padding may follow it.
    const forged = mutatedJwt(whole).filter((request) => !request.startsWith(whole.slice(0, -1)));
    expect(await target.faultsOf(sample('forged objects', forged.map(sent), 12), codeIn)).toEqual(
      [],
    );
  });

  it('give no token for a changed Basic header', async () => {
    const asked = (authorization) =>
      asForm('/token', { grant_type: 'client_credentials' }, authorization);
    const basic = (pair) => `Basic ${Buffer.from(pair).toString('base64')}`;
    const spellings = [target.client, odd].flatMap(({ client_id: id, client_secret: secret }) => [
      [id, secret],
      [id, secret].map(encodeURIComponent),
    ]);
    const right = spellings.map((pair) => basic(pair.join(':')));
    for (const header of right) expect((await target.send(asked(header))).status).toBe(200);
    const pairs = fc.constantFrom(...spellings).chain(([id, secret]) =>
      fc.oneof(
        text.map((other) => `${id}:${other}`),
        text.map((other) => `${other}:${secret}`).filter((pair) => !pair.startsWith(`${id}:`)),
        fc.constantFrom(secret, `${id}:${secret.slice(0, -1)}`, `${id}:${secret}%`),
      ),
    );
    const swapped = basic(`${target.client.client_secret}:app`);
    const wrong = [swapped, ...sample('wrong Basic', pairs.map(basic), 24)];
    expect(await target.faultsOf(wrong.map(asked), isOk)).toEqual([]);
    const mangled = fc
      .constantFrom(...right)
      .chain(mutatedText)
      .map(printable);
    expect(await target.faultsOf(sample('mangled Basic', mangled.map(asked), 16))).toEqual([]);
  });

  it('take a JWT access token, and no changed one', async () => {
    const doors = (token) => [
      asForm('/token/introspection', { token }),
      asForm('/me', {}, `Bearer ${printable(token)}`),
      asForm('/token/revocation', { token }),
    ];
    const takes = ({ body }) => body.includes(tokens.claims().sub);
    for (const request of doors(jwt).slice(0, 2))
      expect((await target.send(request)).body).toContain(tokens.claims().sub);
    const claims = jwt.split('.')[1];
    const unsigned = `${base64url({ alg: 'none', typ: 'at+jwt' })}.${claims}.`;
    const { jti } = JSON.parse(Buffer.from(claims, 'base64url').toString());
    const changed = mutatedJwt(jwt).filter((token) => printable(token) !== jwt);
    const others = [unsigned, jti, id_token_hint, ...sample('JWTs', changed, 10)];
    expect(await target.faultsOf(others.flatMap(doors), takes)).toEqual([]);
  });
});
