import { beforeAll, expect, test } from 'vitest';
import { passkeyPerson } from '../../support/people.js';
import { relyingParty } from '../../support/relying-party.js';
import { Visitor } from '../../support/visitor.js';
import { asModule } from './manual.js';
import { freeOrigin, signIn, stageFor } from './stage.js';

const [API, SHOP] = [await freeOrigin(), await freeOrigin()];
const OTHER_API = 'https://other.example.com';
const BOTH_SCOPES = 'openid orders:read orders:refund';

const stage = stageFor(
  'An API with express-oauth2-jwt-bearer',
  { 'api.example.com': API, 'shop.example.com': SHOP },
  {
    apis: [{ audience: OTHER_API, scopes: ['orders:read'] }],
    clients: [{ client_id: 'report', grant_types: ['client_credentials'], apis: [API, OTHER_API] }],
  },
);

let shop: Awaited<ReturnType<typeof relyingParty>>;

beforeAll(async () => {
  const { api } = await import(asModule(stage.manual.js[0]));
  api.use((request, response) => response.json(request.auth.payload));
  await stage.serve(API, api);
  await stage.serve(SHOP, (_request, response) => response.end());
  shop = await relyingParty(stage.issuer, stage.settings.clients[0]);
});

async function call(method, path, token) {
  const headers = { authorization: `Bearer ${token}` };
  const response = await fetch(API + path, { method, headers });
  if (response.ok) return response.json();
  return { status: response.status, challenge: response.headers.get('www-authenticate') };
}

const orders = (token) => call('GET', '/orders', token);
const refund = (token) => call('POST', '/refunds', token);
const refusal = (status, cause) => ({ status, challenge: expect.stringMatching(cause) });

async function tokensByPassword(parameters) {
  const person = await stage.person();
  const browser = await signIn(await new Visitor().visit(shop, parameters), person);
  return { person, tokens: await browser.tokens() };
}

test.for(['audience', 'resource'])('%s gets a token for the API, on refresh too', async (name) => {
  const scope = 'openid offline_access orders:read';
  const { person, tokens } = await tokensByPassword({ [name]: API, scope });
  const expected = { sub: person.id, aud: API, client_id: 'shop' };
  expect(await orders(tokens.access_token)).toMatchObject(expected);
  expect(await orders((await shop.refresh(tokens)).access_token)).toMatchObject(expected);
});

test("a machine's token passes only with the audience and the scope", async () => {
  const ordersWith = async (audience, scope) =>
    orders(await stage.machineToken('report', { audience, scope }));
  expect(await ordersWith(API, 'orders:read')).toMatchObject({ sub: 'report', aud: API });
  expect(await ordersWith(OTHER_API, 'orders:read')).toEqual(refusal(401, /'aud'/));
  expect(await ordersWith(API, 'orders:refund')).toEqual(refusal(403, /insufficient_scope/));
});

test('neither an ID token nor an access token for no API passes', async () => {
  const { tokens } = await tokensByPassword({ scope: 'openid' });
  expect(await orders(tokens.id_token)).toEqual(refusal(401, /invalid_token/));
  expect(await orders(tokens.access_token)).toEqual(refusal(401, /invalid_token/));
});

test('a refund takes a passkey and its scope', async () => {
  const { tokens } = await tokensByPassword({ audience: API, scope: BOTH_SCOPES });
  expect(await refund(tokens.access_token)).toEqual(refusal(401, /'acr'/));

  const { browser } = await passkeyPerson(stage);
  async function refundWith(scope) {
    await browser.visit(shop, { audience: API, scope, acr_values: 'phr' });
    return refund((await browser.tokens()).access_token);
  }
  expect(await refundWith(BOTH_SCOPES)).toMatchObject({
    acr: 'phr',
    auth_time: expect.any(Number),
  });
  expect(await refundWith('openid orders:read')).toEqual(refusal(403, /insufficient_scope/));
});
