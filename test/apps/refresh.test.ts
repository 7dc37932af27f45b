import * as oidc from 'openid-client';
import { describe, expect, it } from 'vitest';
import { withId } from '../admin/operator.js';
import { passkeyPerson, wait } from '../support/people.js';
import { SECRET } from '../support/server-process.js';
import { ENGINES } from '../support/stores.js';
import { refusedWith, tokensOf, useApps } from './scene.js';

const OFFLINE = { scope: 'openid offline_access' };
const many = (count, task) => Promise.allSettled(Array.from({ length: count }, task));

describe('offline_access without prompt=consent', () => {
  const site = useApps({
    clients: {
      asks: { skip_consent: false },
      lacks: { grant_types: ['authorization_code'] },
      limited: { scope: 'openid' },
      inSession: { refresh_in_session: true },
    },
  });
  const signOut = ({ browser }, app, { id_token }) =>
    browser.open(oidc.buildEndSessionUrl(app.config, { id_token_hint: id_token }));

  it('gives a refresh token at once with skip_consent, which outlasts a sign-out', async () => {
    const person = await passkeyPerson(site);
    expect((await tokensOf(person, site.app)).refresh_token).toBeUndefined();
    const tokens = await tokensOf(person, site.app, { ...OFFLINE, prompt: 'none' });
    await signOut(person, site.app, tokens);
    expect((await site.app.refresh(tokens)).claims().acr).toBe('phr');
  });

  it('gives one after one consent that names it', async () => {
    const [person, { asks }] = [await passkeyPerson(site), site.apps];
    await (await person.browser.visit(asks)).press('Allow');
    const silent = await person.browser.visit(asks, { ...OFFLINE, prompt: 'none' });
    expect(silent.param('error')).toBe('consent_required');
    const browser = await person.browser.visit(asks, OFFLINE);
    expect(browser.text).toContain('Keep access while you are away');
    await asks.refresh(await (await browser.press('Allow')).tokens());
    await asks.refresh(await tokensOf(person, asks, OFFLINE));
  });

  it.each(['lacks', 'limited'])('gives none to the client that %s it', async (id) => {
    const tokens = await tokensOf(await passkeyPerson(site), site.apps[id], OFFLINE);
    expect([tokens.refresh_token, tokens.scope]).toEqual([undefined, 'openid']);
  });

  it('tells the operator of a client that asks without having the grant type', async () => {
    await (await passkeyPerson(site)).browser.visit(site.apps.lacks, OFFLINE);
    const [{ cause }] = (await site.must('GET /clients/lacks/refusals')).items;
    expect(cause).toContain('grant_types lack refresh_token');
  });

  it.each([{}, OFFLINE])('leaves refresh_in_session ending with the session: %o', async (asked) => {
    const [person, { inSession }] = [await passkeyPerson(site), site.apps];
    const tokens = await inSession.refresh(await tokensOf(person, inSession, asked));
    await signOut(person, inSession, tokens);
    await refusedWith(inSession.refresh(tokens), 'invalid_grant');
  });
});

describe.each(ENGINES)('a repeated refresh, over two nodes on %s', (engine) => {
  const site = useApps({ engine, nodes: 2, clients: { other: {} } });
  const signIn = async () => tokensOf(await passkeyPerson(site), site.app, OFFLINE);

  it('gives every copy that races working tokens, of one chain', async () => {
    let tokens = await signIn();
    for (let round = 0; round < 3; round += 1) {
      const used = tokens;
      const answers = (await many(8, () => site.app.refresh(used))).map(({ value }) => value);
      expect(new Set(answers.map((answer) => answer.refresh_token)).size).toBe(1);
      for (const answer of answers) await site.app.userinfo(answer);
      [tokens] = answers;
      expect(tokens.refresh_token).not.toBe(used.refresh_token);
      wait(60_000);
    }
  });

  it('gives the newest token when the chain has moved on', async () => {
    const first = await signIn();
    const newest = await site.app.refresh(await site.app.refresh(first));
    const repeat = await site.app.refresh(first);
    expect(repeat.refresh_token).toBe(newest.refresh_token);
    wait(60_000);
    await site.app.refresh(repeat);
  });

  it('ends the grant once the window from the first use is over', async () => {
    const first = await signIn();
    await site.app.refresh(first);
    wait(20_000);
    const repeat = await site.app.refresh(first);
    wait(11_000);
    await refusedWith(site.app.refresh(first), 'invalid_grant');
    await refusedWith(site.app.refresh(repeat), 'invalid_grant');
    expect(await site.app.introspect(repeat.access_token)).toEqual({ active: false });
    const { items } = await site.must(
      `GET /events?type=access-refused&accountId=${first.claims().sub}`,
    );
    expect(items.map(({ details }) => details.reason)).toEqual(['token-reused']);
  });

  it('is for the same client only, and is judged like the first', async () => {
    const person = await withId(site, await passkeyPerson(site));
    const first = await tokensOf(person, site.app, OFFLINE);
    await site.app.refresh(first);
    await refusedWith(site.apps.other.refresh(first), 'invalid_grant');
    expect(await site.app.introspect(first.refresh_token)).toEqual({ active: false });
    await site.must(`PUT /accounts/${person.id}/suspension`);
    await refusedWith(site.app.refresh(first), 'invalid_grant');
  });

  it('brings nothing back that was revoked', async () => {
    const first = await signIn();
    await site.app.revoke((await site.app.refresh(first)).refresh_token);
    await refusedWith(site.app.refresh(first), 'invalid_grant');
  });

  it('stays one chain when the secret is rotated in between', async () => {
    const first = await signIn();
    const { refresh_token } = await site.app.refresh(first);
    await site.restart({ secret: `${'n'.repeat(32)},${SECRET}` });
    expect((await site.app.refresh(first)).refresh_token).toBe(refresh_token);
  });

  it('with a window of 0 ends the grant, also when the uses race', async () => {
    await site.restart({ lifetimes: { refreshReuseSeconds: 0 } });
    for (const copies of [2, 2, 2, 6]) {
      const first = await signIn();
      const won = (await many(copies, () => site.app.refresh(first))).filter(({ value }) => value);
      expect(won.length).toBeLessThanOrEqual(1);
      for (const { value } of won) {
        expect(await site.app.introspect(value.access_token)).toEqual({ active: false });
        await refusedWith(site.app.refresh(value), 'invalid_grant');
      }
    }
  });
});
