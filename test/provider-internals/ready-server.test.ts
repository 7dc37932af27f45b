import { decodeJwt } from 'jose';
import { errors } from 'oidc-provider';
import { describe, expect, it } from 'vitest';
import { isForDevice } from '../../src/oidc/internals/authorization-request.js';
import {
  grantedScopes,
  keepInResourceTokens,
  keepInTokens,
  tokenSignIn,
} from '../../src/oidc/internals/kept-proofs.js';
import {
  allowRedirects,
  alsoCompare,
  exemptRedirects,
  hintedAccount,
  hintIsOf,
  nameSessionsInIdTokens,
} from '../../src/oidc/internals/ready-server/client-checks.js';
import {
  deviceForm,
  deviceRequest,
  dropUnstoredSession,
  moveToGrant,
  userCodeProblem,
} from '../../src/oidc/internals/ready-server/device-forms.js';
import {
  beforeChecks,
  postedFields,
  replaceRegistration,
} from '../../src/oidc/internals/ready-server/parameters.js';
import { rotateAsOneChain } from '../../src/oidc/internals/ready-server/refresh-rotation.js';
import {
  issuedToken,
  storeSignedTokens,
} from '../../src/oidc/internals/ready-server/signed-tokens.js';
import { presented } from '../../src/oidc/internals/sign-in-claims.js';
import { checking, OFFLINE, plainProvider } from './plain-provider.js';

const API = 'https://api.example.com/';
const allowed = { enabled: true, allowedPolicy: () => true };

describe("a request's parameters", () => {
  it('can be changed before they are judged, at each endpoint', async () => {
    const op = await plainProvider({ features: { introspection: allowed } });
    beforeChecks(op.provider, (ctx, parameters) => {
      if (ctx.oidc.route === 'authorization') parameters.scope = 'openid';
      if (ctx.oidc.route === 'introspection') parameters.token = postedFields(ctx).real;
    });
    await op.signIn({ scope: 'unknown' });
    const { access_token: real, scope } = await op.tokens();
    expect(scope).toBe('openid');
    expect((await op.post('/token/introspection', { token: 'a.b.c', real })).active).toBe(true);
  });

  it('of a registration can be replaced while its access token is decided on', async () => {
    const issueRegistrationAccessToken = (ctx) => {
      replaceRegistration(ctx, { redirect_uris: [postedFields(ctx).address] });
      return false;
    };
    const op = await plainProvider({
      features: { registration: { enabled: true, issueRegistrationAccessToken } },
    });
    const body = JSON.stringify({ address: API, client_name: 'Dropped' });
    const answer = await fetch(`${op.origin}/reg`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    });
    const { redirect_uris, client_name } = await answer.json();
    expect([redirect_uris, client_name]).toEqual([[API], undefined]);
  });
});

describe("a client's checks", () => {
  it('take more redirect addresses', async () => {
    const op = await plainProvider();
    allowRedirects(op.provider, (_client, address, [first]) => address === `${first}/more`);
    const at = async (path) =>
      (await op.authorize({ prompt: 'none', redirect_uri: op.origin + path })).param('error');
    expect([await at('/callback/more'), await at('/callback/other')]).toEqual([
      'login_required',
      null,
    ]);
  });

  it('take addresses that a web app could not have', async () => {
    const { provider } = await plainProvider();
    exemptRedirects(provider, (address) => address === 'app:/yes');
    const validate = (address) =>
      provider.Client.validate({ client_id: 'a', client_secret: 's', redirect_uris: [address] });
    await validate('app:/yes');
    await expect(validate('app:/no')).rejects.toMatchObject({ error: 'invalid_redirect_uri' });
  });

  it('take a second reading of the secret', async () => {
    const op = await plainProvider({ features: { introspection: allowed } });
    alsoCompare(op.provider, (ctx) => ctx.oidc.body.second);
    const ask = (second) =>
      op.post('/token/introspection', { token: 'x', client_secret: 'wrong', second });
    expect([await ask('secret'), (await ask('other')).error]).toEqual([
      { active: false },
      'invalid_client',
    ]);
  });

  it('put the session in an ID token, by which a sign-out knows it', async () => {
    const logoutSource = (ctx) =>
      void Object.assign(ctx, { body: `${hintedAccount(ctx)} ${hintIsOf(ctx, ctx.oidc.session)}` });
    const op = await plainProvider({ features: { rpInitiatedLogout: { logoutSource } } });
    const hint = async () => (await op.authorize().then(op.tokens)).id_token;
    await op.signIn();
    const without = await hint();
    nameSessionsInIdTokens(op.provider);
    const known = async (token) =>
      (await op.browser.open(`/session/end?id_token_hint=${token}`)).html;
    expect([await known(await hint()), await known(without)]).toEqual(['ada true', 'ada false']);
  });
});

describe('an access token for a resource', () => {
  const SIGN_IN = { proofs: [], level: 'phr' };
  async function issue(accessTokenFormat, prepare = () => {}) {
    const resourceIndicators = {
      enabled: true,
      useGrantedResource: () => true,
      getResourceServerInfo: () => ({ scope: '', accessTokenFormat }),
    };
    const op = await plainProvider({
      ...checking((ctx) => keepInTokens(ctx, SIGN_IN)),
      features: { resourceIndicators, introspection: allowed },
    });
    keepInResourceTokens(op.provider);
    prepare(op.provider);
    await op.signIn({ resource: API });
    let seen = {};
    op.after = (ctx) => {
      seen = { source: presented(ctx.oidc)?.kind, audience: issuedToken(ctx)?.aud };
    };
    const { access_token } = await op.tokens();
    return { op, access_token, seen };
  }

  it('keeps what its code had', async () => {
    const { op, seen } = await issue('opaque');
    const [stored] = op.stored('AccessToken');
    expect([tokenSignIn(stored.claims), [...grantedScopes(stored)]]).toEqual([SIGN_IN, ['openid']]);
    expect(seen).toEqual({ source: 'AuthorizationCode', audience: API });
  });

  it('that is a JWT is stored only by us, and then serves at introspection and userinfo', async () => {
    expect((await issue('jwt')).op.stored('AccessToken')).toEqual([]);
    const { op, access_token } = await issue('jwt', (provider) =>
      storeSignedTokens(provider, (jwt) => jwt.slice(-20)),
    );
    const { exp } = decodeJwt(access_token);
    expect(await op.post('/token/introspection', { token: access_token.slice(-20) })).toMatchObject(
      { active: true, aud: API, exp },
    );
    const userinfo = await fetch(`${op.origin}/me`, {
      headers: { authorization: `Bearer ${access_token}` },
    });
    expect(await userinfo.json()).toEqual({ sub: 'ada' });
  });
});

describe('a refresh token', () => {
  async function rotating(consume) {
    const op = await plainProvider({ rotateRefreshToken: true });
    const window = { open: true };
    rotateAsOneChain(op.provider, {
      successorsOf: (id) => [`${id}x`],
      onReuse: async ({ jti }) => void Object.assign(window, { reused: jti }),
      mayRepeat: async () => window.open,
    });
    await op.signIn(OFFLINE);
    const first = await op.tokens();
    const adapter = op.adapters.RefreshToken;
    adapter.consume = async (id) => consume(adapter, id);
    return { op, window, first };
  }
  const mark = async (adapter, id) =>
    adapter.upsert(id, { ...(await adapter.find(id)), consumed: 1 });
  const lose = () => Promise.reject(new errors.InvalidGrant('lost'));

  it.each([
    ['was found used', mark],
    ['lost a race', lose],
  ])('that %s gets the successor that we name, or ends its grant', async (_, consume) => {
    const { op, window, first } = await rotating(consume);
    for (const _copy of [1, 2])
      expect((await op.refresh(first)).refresh_token).toBe(`${first.refresh_token}x`);
    window.open = false;
    expect((await op.refresh(first)).error).toBe('invalid_grant');
    expect([op.stored('RefreshToken'), window.reused]).toEqual([[], first.refresh_token]);
  });
});

it('the device flow has forms that we can write, errors that we can tell apart, and its own routes', async () => {
  const seen = { devices: [] };
  const show = (ctx, _form, _out, error) => {
    ctx.body = {
      ...deviceForm(ctx),
      unstored: error?.name && dropUnstoredSession(ctx),
      problem: error?.name && userCodeProblem(error),
      scope: deviceRequest(ctx).scope,
    };
  };
  const op = await plainProvider({
    expiresWithSession(_ctx, code) {
      if (code.kind === 'DeviceCode') moveToGrant(code, 'its own');
      return true;
    },
    ...checking((ctx) => seen.devices.push(isForDevice(ctx))),
    client: { grant_types: ['authorization_code', 'urn:ietf:params:oauth:grant-type:device_code'] },
    features: {
      deviceFlow: {
        enabled: true,
        userCodeInputSource: show,
        userCodeConfirmSource: show,
        successSource: show,
      },
    },
  });
  async function send(fields) {
    const { action, xsrf } = JSON.parse((await op.browser.open(`${op.origin}/device`)).html);
    return JSON.parse((await op.browser.post(action, { xsrf, ...fields })).html);
  }
  const start = async () => (await op.post('/device/auth', { scope: 'openid' })).user_code;
  expect(await (await fetch(`${op.origin}/device/gone`)).json()).toMatchObject({ unstored: true });
  await op.signIn();
  const [user_code, other] = [await start(), await start()];
  expect((await send({ user_code })).scope).toBe('openid');
  await send({ user_code, confirm: 'yes' });
  expect(seen.devices).toEqual([false, true]);
  expect(op.stored('DeviceCode')[0].grantId).toBe('its own');
  const problems = [];
  for (const fields of [
    {},
    { user_code: 'x' },
    { user_code },
    { user_code: other, abort: 'yes' },
  ]) {
    problems.push((await send(fields)).problem);
  }
  expect(problems).toEqual(['missing', 'unknown', 'used', 'denied']);
});
