import { describe, expect, it } from 'vitest';
import {
  browserSession,
  destroySession,
  findSession,
  grantIn,
  saveSession,
} from '../../src/oidc/internals/session-model.js';
import {
  addToIntrospection,
  setRequestAcr,
  setSessionLogin,
  signInClaims,
} from '../../src/oidc/internals/sign-in-claims.js';
import { checking, OFFLINE, plainProvider } from './plain-provider.js';

describe("the provider's session", () => {
  it('is read from its cookie on any route, and has no account without one', async () => {
    const op = await plainProvider();
    const read = () => op.onPage((ctx) => browserSession(op.provider, ctx), op.origin);
    expect((await read()).accountId).toBeUndefined();
    await op.signIn();
    expect((await read()).accountId).toBe('ada');
  });

  it('is found by the ID that the adapter was given', async () => {
    const op = await plainProvider();
    await op.signIn();
    const [id] = op.adapters.Session.rows.keys();
    expect((await findSession(op.provider, id)).accountId).toBe('ada');
    expect(await findSession(op.provider, 'other')).toBeUndefined();
  });

  it('keeps its ID and its expiry when it is persisted', async () => {
    const op = await plainProvider();
    await op.signIn();
    const session = await op.session();
    const { jti } = session;
    const exp = session.exp - 300;
    await saveSession(Object.assign(session, { acr: 'high', exp }));
    expect(op.stored('Session')).toMatchObject([
      { jti, acr: 'high', exp: expect.closeTo(exp, -1) },
    ]);
  });

  it('leaves its grants when it is destroyed, and still names them', async () => {
    const op = await plainProvider();
    await op.signIn();
    const session = await op.session();
    await destroySession(session);
    expect(op.stored('Session')).toEqual([]);
    expect(op.stored('Grant')).toMatchObject([{ jti: grantIn(session, 'app').grantId }]);
  });

  it('marks a grant with offline_access as one that outlives a sign-out', async () => {
    const op = await plainProvider();
    await op.signIn();
    expect(grantIn(await op.session(), 'app').persistsLogout).toBeFalsy();
    await op.signIn(OFFLINE);
    expect(grantIn(await op.session(), 'app').persistsLogout).toBe(true);
  });
});

describe('what the provider says of a sign-in', () => {
  it('is what a check wrote to the session', async () => {
    const login = { acr: 'high', amr: ['hwk'], loginTs: 1000 };
    const op = await plainProvider(checking(({ oidc }) => setSessionLogin(oidc.session, login)));
    await op.signIn({}, { acr: 'low' });
    expect(await op.idToken()).toMatchObject({ acr: 'high', amr: ['hwk'], auth_time: 1000 });
    expect(op.stored('Session')).toMatchObject([login]);
  });

  it("has the request's acr, if that is shadowed, and the session keeps its own", async () => {
    const op = await plainProvider(checking((ctx) => setRequestAcr(ctx, 'low')));
    await op.signIn({}, { acr: 'high' });
    expect((await op.idToken()).acr).toBe('low');
    expect(op.stored('Session')).toMatchObject([{ acr: 'high' }]);
  });

  it('is at hand in the session, then in the code, then in the refresh token', async () => {
    const seen = [];
    const note = (ctx) => void seen.push(signInClaims(ctx));
    const op = await plainProvider({ ...checking(note), extraTokenClaims: note });
    await op.signIn(OFFLINE, { acr: 'high', ts: 1000 });
    await op.refresh(await op.tokens());
    expect(seen).toEqual(Array(3).fill({ acr: 'high', auth_time: 1000 }));
  });

  it('is at hand while a refresh token is introspected, and can be added to the answer', async () => {
    const allowedPolicy = (ctx, _client, token) => {
      if (token.kind === 'RefreshToken') addToIntrospection(token, signInClaims(ctx));
      addToIntrospection(token, { asked: token.kind });
      return true;
    };
    const op = await plainProvider({
      features: { introspection: { enabled: true, allowedPolicy } },
      extraTokenClaims: () => ({ own: 'kept' }),
    });
    await op.signIn(OFFLINE, { acr: 'high', ts: 1000 });
    const { access_token, refresh_token } = await op.tokens();
    const introspect = (token) => op.post('/token/introspection', { token });
    expect(await introspect(access_token)).toMatchObject({ asked: 'AccessToken', own: 'kept' });
    expect(await introspect(refresh_token)).toMatchObject({ acr: 'high', auth_time: 1000 });
    expect([...op.adapters.RefreshToken.rows.values()].join()).not.toContain('asked');
  });
});
