import { decodeJwt } from 'jose';
import { interactionPolicy } from 'oidc-provider';
import { describe, expect, it } from 'vitest';
import {
  clientIdsOf,
  finishedIn,
  handoverIn,
  keepInLogin,
  keepInSession,
  keepInSessions,
  keepInTokens,
  sessionSignIn,
  tokenSignIn,
} from '../../src/oidc/internals/kept-proofs.js';
import { checking, OFFLINE, plainProvider } from './plain-provider.js';

const KEPT = { proofs: [{ method: 'passkey', at: 1 }] };

describe('the provider carries', () => {
  it('a foreign member of a session, once it is taught to', async () => {
    const op = await plainProvider(
      checking(({ oidc }) => oidc.params.state && keepInSession(oidc.session, KEPT)),
    );
    keepInSessions(op.provider, 'unlisted');
    await op.signIn({ state: 'keep' });
    await op.signIn({ prompt: 'login' });
    const session = await op.session();
    expect(sessionSignIn(session)).toEqual(KEPT);
    expect(clientIdsOf(session)).toEqual(['app']);
  });

  it('a sign-in for a client that it is taught not to list', async () => {
    const op = await plainProvider();
    keepInSessions(op.provider, 'app');
    expect((await op.signIn()).param('code')).toBeTruthy();
    expect(op.stored('Session')).toMatchObject([{ accountId: 'ada' }]);
    expect(clientIdsOf(await op.session())).toEqual([]);
  });

  it("that member past one client's sign-out", async () => {
    const logoutSource = (ctx, form) => void Object.assign(ctx, { body: form });
    const postLogoutSuccessSource = (ctx) => void Object.assign(ctx, { body: 'done' });
    const op = await plainProvider({
      ...checking(({ oidc }) => keepInSession(oidc.session, KEPT)),
      features: { rpInitiatedLogout: { logoutSource, postLogoutSuccessSource } },
    });
    keepInSessions(op.provider, 'unlisted');
    const browser = await op.signIn();
    const form = (await browser.open('/session/end?client_id=app')).page.querySelector('form');
    await browser.post(form.getAttribute('action'), browser.fieldsOf(form));
    const session = await op.session();
    expect(clientIdsOf(session)).toEqual([]);
    expect(sessionSignIn(session)).toEqual(KEPT);
  });

  it('a foreign member of claims from a request to its code and each refresh token, unseen', async () => {
    const seen = [];
    const op = await plainProvider({
      ...checking((ctx) => keepInTokens(ctx, KEPT)),
      rotateRefreshToken: true,
      findAccount(_ctx, sub, token) {
        if (token) seen.push(tokenSignIn(token.claims));
        return { accountId: sub, claims: () => ({ sub }) };
      },
    });
    await op.signIn(OFFLINE);
    const { id_token } = await op.refresh(await op.refresh(await op.tokens()));
    expect(seen).toEqual([KEPT, KEPT, KEPT]);
    expect(JSON.stringify(decodeJwt(id_token))).not.toContain('proofs');
  });

  it('a foreign member of a login result to the checks', async () => {
    const seen = [];
    const op = await plainProvider(
      checking(({ oidc }) => seen.push(finishedIn(oidc.result.login))),
    );
    await op.signIn({}, keepInLogin({ accountId: 'ada' }, KEPT));
    expect(seen).toEqual([KEPT]);
  });

  it('what a check adds to a login result into the next interaction', async () => {
    const op = await plainProvider({
      ...checking(({ oidc }) => keepInLogin(oidc.result.login, KEPT)),
      loadExistingGrant: () => undefined,
    });
    await op.signIn();
    expect(finishedIn((await op.interaction()).lastSubmission.login)).toEqual(KEPT);
  });

  it("a prompt's details to the pages", async () => {
    const policy = interactionPolicy.base();
    policy.get('login').details = () => ({ passkeys: { demand: { maxAge: 5 } } });
    const op = await plainProvider({ interactions: { policy } });
    await op.authorize();
    expect(handoverIn((await op.interaction()).prompt.details)).toEqual({ demand: { maxAge: 5 } });
  });
});
