import { createHash, randomUUID } from 'node:crypto';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { parse } from 'node-html-parser';
import { wait } from '../../support/people.js';
import { Visitor } from '../../support/visitor.js';
import { API, APP, CIBA, CLIENT_SECRET, DEVICE } from './hosts.js';
import { answerOf } from './transcript.js';

// The same requests for both hosts. Where a feature is off, both must refuse them alike.

const VERIFIER = 'v'.repeat(50);
const REQUEST = {
  client_id: 'app',
  redirect_uri: `${APP}/callback`,
  response_type: 'code',
  scope: 'openid',
  state: 'state',
  code_challenge: createHash('sha256').update(VERIFIER).digest('base64url'),
  code_challenge_method: 'S256',
};
const GOLD = { accountId: 'user-0', acr: 'gold', amr: ['pwd', 'sms'] };
const DPOP_KEYS = await generateKeyPair('ES256');

const claiming = (id_token) => ({ claims: JSON.stringify({ id_token }) });
const form = (fields) =>
  new URLSearchParams(Object.entries(fields).filter(([, value]) => value !== undefined));

/** A browser and an app, whose every request is a step of the transcript. */
function party({ base, issuer, transcript }) {
  const browser = new Visitor();
  async function send(step, address, init = {}) {
    const url = address.startsWith('http') ? address : base + address;
    const response = await browser.fetch(url, init);
    const answer = answerOf(response, await response.text());
    transcript.answered(step, answer);
    const location = response.headers.get('location');
    return { ...answer, next: location && new URL(location, url).href };
  }
  const post = (step, address, fields, headers = {}) =>
    send(step, address, {
      method: 'POST',
      body: form(fields),
      headers: { accept: 'application/json', ...headers },
    });
  const asApp = (step, address, fields, headers?) =>
    post(step, address, { client_id: 'app', client_secret: CLIENT_SECRET, ...fields }, headers);

  function submit(step, { body }, typed = {}) {
    const shown = parse(String(body)).querySelector('form');
    return shown
      ? post(step, shown.getAttribute('action'), { ...browser.fieldsOf(shown), ...typed })
      : {};
  }

  /** Goes through the host's pages, which report each of `results` to a login prompt in turn. */
  async function follow(step, first, results) {
    let answer = first;
    for (let hop = 1; hop < 12 && answer.next?.startsWith(new URL(base).origin); hop += 1) {
      const { next } = answer;
      answer = await send(`${step}, ${hop}`, next);
      if (String(answer.body).includes('name="logout"'))
        answer = await submit(`${step}, ${hop} out`, answer);
      const name = answer.body?.prompt?.name;
      if (!name) continue;
      const result = name === 'login' ? results.shift() : { [name]: {} };
      if (!result) break;
      answer = await send(
        `${step}, ${hop} ${name}`,
        `${next}?${form({ result: JSON.stringify(result) })}`,
      );
    }
    return answer;
  }
  const ask = (step, parameters = {}) => send(step, `/auth?${form({ ...REQUEST, ...parameters })}`);
  const authorize = async (step, parameters, ...results) =>
    follow(step, await ask(step, parameters), results);
  async function redeem(step, { query }, more = {}, headers?) {
    const fields = { grant_type: 'authorization_code', code: query?.code, code_verifier: VERIFIER };
    return (
      await asApp(
        step,
        '/token',
        { ...fields, redirect_uri: REQUEST.redirect_uri, ...more },
        headers,
      )
    ).body;
  }
  const tokens = async (step, ...asked) =>
    redeem(`${step}: tokens`, await authorize(step, ...asked));
  return { base, issuer, send, post, asApp, submit, follow, ask, authorize, redeem, tokens };
}

async function openEndpoints({ send, post, asApp }) {
  await send('discovery', '/.well-known/openid-configuration');
  await send('keys', '/jwks');
  await send('an unknown path', '/nothing');
  await send('an unknown well-known path', '/.well-known/nothing');
  await send('a path of the plugin', '/account');
  await send('a wrong method', '/token');
  await send('a preflight', '/token', {
    method: 'OPTIONS',
    headers: { origin: APP, 'access-control-request-method': 'POST' },
  });
  await send('a resumption of nothing', '/auth/nothing');
  await send('userinfo without a token', '/me');
  await send('userinfo with a wrong token', '/me', { headers: { authorization: 'Bearer wrong' } });
  await post('an unknown client', '/token', {
    client_id: 'nobody',
    grant_type: 'authorization_code',
  });
  await asApp('a wrong secret', '/token', { client_secret: 'wrong', grant_type: 'refresh_token' });
  await asApp('an unknown grant type', '/token', { grant_type: 'password' });
  await asApp('a wrong refresh token', '/token', {
    grant_type: 'refresh_token',
    refresh_token: 'wrong',
  });
  await asApp('client credentials', '/token', {
    grant_type: 'client_credentials',
    resource: API,
    scope: 'read',
  });
}

const BAD_REQUESTS = {
  'no client': { client_id: undefined },
  'a foreign redirect address': { redirect_uri: 'https://elsewhere.example' },
  'an unknown response type': { response_type: 'token' },
  'an unknown prompt': { prompt: 'create' },
  'the prompt of the plugin': { prompt: 'passkeys' },
  'a negative max_age': { max_age: '-1' },
  'a hint that is no token': { id_token_hint: 'wrong' },
  'a short code challenge': { code_challenge: 'short' },
  'a resource that is no address': { resource: 'api' },
  'acr_values without openid': { scope: 'email', acr_values: 'gold' },
  'claims that are no JSON': { claims: '{' },
  'claims with a member that is text': claiming({ email: 'x' }),
  'claims with a list for userinfo': { claims: JSON.stringify({ userinfo: { email: [] } }) },
  'an unknown value of enrol': { enrol: 'course' },
  'an essential acr that nobody lists': claiming({ acr: { essential: true, value: 'bronze' } }),
};

async function badRequests({ ask }) {
  for (const [name, parameters] of Object.entries(BAD_REQUESTS))
    await ask(name, { prompt: 'none', ...parameters });
  await ask('no session', { prompt: 'none', max_age: '60' });
}

async function tokenEndpoints({ send, asApp, post, authorize, redeem }) {
  const offline = { scope: 'openid email offline_access', prompt: 'consent', login_hint: 'robin' };
  const callback = await authorize('a sign-in', offline, { login: GOLD });
  const first = await redeem('a code', callback);
  await send('userinfo', '/me', { headers: { authorization: `Bearer ${first.access_token}` } });
  await asApp('introspection', '/token/introspection', { token: first.access_token });
  await asApp('introspection of a refresh token', '/token/introspection', {
    token: first.refresh_token,
  });
  await post('introspection by a public client', '/token/introspection', {
    client_id: 'other',
    token: first.access_token,
  });
  await asApp('a refresh', '/token', {
    grant_type: 'refresh_token',
    refresh_token: first.refresh_token,
  });
  await asApp('a revocation', '/token/revocation', { token: first.access_token });
  await redeem('a code again', callback);
  return first.id_token;
}

async function withSession({ ask, authorize, tokens }, id_token_hint) {
  wait(120_000);
  await tokens('single sign-on', { id_token_hint, acr_values: 'silver gold' });
  await ask('another client, silently', { client_id: 'other', prompt: 'none' });
  await ask('an old session, silently', { max_age: '60', prompt: 'none' });
  await ask("the host's check, silently", { team: 'risky', prompt: 'none' });
  await ask('a form post', { response_mode: 'form_post' });
  await ask('a signed response', { response_mode: 'jwt' });
  await ask('a hybrid response', { response_type: 'code id_token', nonce: 'nonce' });
  await tokens('an old session', { max_age: '60', team: 'new' }, { login: GOLD });
  await tokens(
    'a new sign-in',
    { prompt: 'login' },
    { login: { accountId: 'user-0', remember: false } },
  );
  await authorize('a refusal', { team: 'risky', max_age: '0' }, { error: 'access_denied' });
}

async function withClaims({ tokens }) {
  const gold = claiming({ acr: { essential: true, value: 'gold' }, email: null });
  await tokens(
    'claims for an essential acr',
    gold,
    { login: { ...GOLD, acr: 'silver' } },
    { login: GOLD },
  );
}

async function otherWaysToAsk({ base, issuer, asApp, ask, send, authorize, redeem }) {
  const { request_uri } = (await asApp('a pushed request', '/request', REQUEST)).body;
  await ask('its use', { request_uri });
  await ask('its second use', { request_uri });
  const request = await new SignJWT({ ...REQUEST, iss: 'app', aud: issuer })
    .setProtectedHeader({ alg: 'HS256' })
    .sign(Buffer.from(CLIENT_SECRET));
  await ask('a request object', { request });
  const dpop = await new SignJWT({ htm: 'POST', htu: `${base}/token`, jti: randomUUID() })
    .setProtectedHeader({
      alg: 'ES256',
      typ: 'dpop+jwt',
      jwk: await exportJWK(DPOP_KEYS.publicKey),
    })
    .setIssuedAt()
    .sign(DPOP_KEYS.privateKey);
  const forApi = await authorize('an API', { resource: API, scope: 'openid read' });
  await redeem('a bound token for it', forApi, { resource: API }, { dpop });
  await send('a hint of nobody at sign-out', '/session/end?id_token_hint=wrong');
}

async function otherDevices({ asApp, send, submit, follow }) {
  const { user_code, device_code } = (await asApp('a device', '/device/auth', { scope: 'openid' }))
    .body;
  await asApp('its early poll', '/token', { grant_type: DEVICE, device_code });
  const confirm = await submit('its code', await send('the code page', '/device'), { user_code });
  await follow('its confirmation', await submit('its confirmation', confirm), []);
  await asApp('its tokens', '/token', { grant_type: DEVICE, device_code });
  const { auth_req_id } = (
    await asApp('CIBA', '/backchannel', { scope: 'openid', login_hint: 'user-0' })
  ).body;
  await asApp('its poll', '/token', { grant_type: CIBA, auth_req_id });
}

async function registration({ send }) {
  const json = (metadata) => ({
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(metadata),
  });
  const metadata = { redirect_uris: [`${APP}/callback`], owner: 'robin' };
  await send('a bad registration', '/reg', json({ redirect_uris: ['nowhere'] }));
  await send('a registration with a tenant', '/reg', json({ ...metadata, tenant: 'north' }));
  const { body } = await send('a registration', '/reg', json(metadata));
  const headers = { authorization: `Bearer ${body.registration_access_token}` };
  await send('its reading', `/reg/${body.client_id}`, { headers });
  await send('its removal', `/reg/${body.client_id}`, { method: 'DELETE', headers });
}

async function leaving({ send, submit, follow, tokens }) {
  const oneApp = await send(
    'leaving one app',
    `/session/end?${form({ client_id: 'app', post_logout_redirect_uri: `${APP}/bye` })}`,
  );
  await submit('leaving one app, confirmed', oneApp);
  await tokens('another person', { prompt: 'login' }, { login: { ...GOLD, accountId: 'user-1' } });
  await submit('a forged sign-out', await send('a sign-out to forge', '/session/end'), {
    xsrf: 'wrong',
  });
  const all = await submit('a sign-out, confirmed', await send('a sign-out', '/session/end'), {
    logout: 'yes',
  });
  await follow('signed out', all, []);
}

/** Each has a browser of its own, since the two hosts part ways in them. */
async function oddResults(twin) {
  await party(twin).authorize('a stale login', { max_age: '60' }, { login: { ...GOLD, ts: 1000 } });
  await party(twin).authorize('a login of a stranger', {}, { login: { accountId: 'nobody' } });
  await party(twin).tokens(
    'a login that claims a level',
    { acr_values: 'silver' },
    { login: { ...GOLD, acr: 'phr', amr: ['otp'] } },
  );
}

export async function wholeJourney(twin) {
  const one = party(twin);
  await openEndpoints(one);
  await badRequests(one);
  await withSession(one, await tokenEndpoints(one));
  await otherWaysToAsk(one);
  await otherDevices(one);
  await registration(one);
  await leaving(one);
  await withClaims(party(twin));
  await oddResults(twin);
}

export async function shortJourney(twin) {
  const one = party(twin);
  await tokenEndpoints(one);
  await leaving(one);
}

export async function firstVisit(twin) {
  const { send, ask } = party(twin);
  await send('discovery', '/.well-known/openid-configuration');
  await ask('a first sign-in');
  await send('a development page', '/interaction/nothing');
  await ask('an error page', { client_id: 'nobody' });
  await send('a signed-out page', '/session/end/success');
  for (let count = 0; count < 10; count += 1)
    await fetch(`${twin.base}/auth`).then((answer) => answer.text());
  await ask('one request too many', { prompt: 'none' });
}
