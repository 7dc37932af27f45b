import { describe, expect, it } from 'vitest';
import {
  interactionStart,
  isWaiting,
  keepProgress,
  keepResult,
  progressIn,
} from '../../src/oidc/internals/interaction-model.js';
import { sessionCookie, setInteractionCookie } from '../../src/oidc/internals/provider-cookies.js';
import { checking, plainProvider } from './plain-provider.js';

describe("the provider's interaction", () => {
  it("stores progress in its prompt's details, and takes that for no result", async () => {
    const op = await plainProvider();
    await op.authorize();
    await keepProgress(await op.interaction(), { step: 2 });
    const interaction = await op.interaction();
    expect(progressIn(interaction)).toEqual({ step: 2 });
    expect(interaction.result).toBeUndefined();
  });

  it('resumes with a result that was persisted on it', async () => {
    const op = await plainProvider();
    await op.authorize();
    const interaction = await op.interaction();
    await keepResult(interaction, { login: { accountId: 'ada' } });
    await op.browser.open(interaction.returnTo);
    expect((await op.idToken()).sub).toBe('ada');
  });

  it('is found by its uid without a cookie, with its result', async () => {
    const op = await plainProvider();
    await op.authorize();
    const interaction = await op.interaction();
    expect(await isWaiting(op.provider, interaction.uid)).toBe(true);
    await keepResult(interaction, { error: 'access_denied' });
    expect(await isWaiting(op.provider, interaction.uid)).toBe(false);
  });

  it('is refused once the session that it names has ended', async () => {
    const op = await plainProvider();
    await op.signIn();
    await op.authorize({ prompt: 'login' });
    const { uid } = await op.interaction();
    expect(await isWaiting(op.provider, uid)).toBe(true);
    op.adapters.Session.rows.clear();
    expect(await isWaiting(op.provider, uid)).toBe(false);
    await expect(op.interaction()).rejects.toMatchObject({ name: 'SessionNotFound' });
  });

  it('tells the resumed request when it began, however often it was saved', async () => {
    const seen = [];
    const op = await plainProvider(checking((ctx) => seen.push(interactionStart(ctx))));
    await op.authorize();
    const [begun] = op.stored('Interaction');
    await op.adapters.Interaction.upsert(begun.jti, { ...begun, iat: begun.iat - 100 });
    await op.finish();
    expect(seen).toEqual([begun.iat - 100]);
  });
});

describe("the provider's cookies", () => {
  const cookies = { keys: ['key'], names: { session: 'who', interaction: 'what' } };

  it('open an interaction on any path for which its uid was set', async () => {
    const url = (ctx, { uid }) => {
      setInteractionCookie(ctx, uid, { path: '/ours' });
      return '/theirs';
    };
    const op = await plainProvider({ cookies, interactions: { url } });
    await op.authorize();
    const { uid } = await op.interaction();
    expect((await op.interaction(`${op.origin}/ours`)).uid).toBe(uid);
    await expect(op.interaction(op.origin)).rejects.toMatchObject({ name: 'SessionNotFound' });
  });

  it('name the session, under whatever name the host chose', async () => {
    const op = await plainProvider({ cookies });
    await op.signIn();
    const value = await op.onPage((ctx) => sessionCookie(op.provider, ctx));
    expect(op.stored('Session')).toMatchObject([{ jti: value }]);
  });
});
