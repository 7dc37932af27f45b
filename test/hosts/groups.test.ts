import { describe, expect, it, onTestFinished } from 'vitest';
import { appPerson, passkeyPerson } from '../support/people.js';
import { startSite } from '../support/site.js';

const API = 'https://api.example.com/';
const tenantsOf = () => [{ slug: 'north', role: 'admin', groups: ['ops', 'x,south:admin'] }];
const GROUPS = ['north', 'north:admin', 'north:ops'];
const clients = {
  app: { role_map: { 'north:ops': ['deploy'] } },
  plain: {},
  closed: { allowed_groups: ['south:admin'] },
};

async function start(provider = {}) {
  const site = await startSite({ tenantsOf, clients, provider });
  onTestFinished(site.close);
  return site;
}

const signIn = async ({ browser }, app, parameters) =>
  (await browser.visit(app, parameters)).tokens();
const ownClaims = (claims) => (_ctx, sub) => ({
  accountId: sub,
  claims: () => ({ sub, ...claims }),
});

describe('a host', () => {
  it('gets groups and roles, from its own tenants too, and allowed_groups', async () => {
    const site = await start();
    const person = await passkeyPerson(site);
    const tokens = await signIn(person, site.app, { scope: 'openid groups' });
    const told = { groups: GROUPS, roles: ['deploy'] };
    expect(await site.app.userinfo(tokens)).toMatchObject(told);
    expect(await site.app.introspect(tokens.access_token)).toMatchObject(told);
    expect((await person.browser.visit(site.apps.closed)).status).toBe(403);
  });

  it('that lists those claims keeps its own, under its own scopes', async () => {
    const own = { groups: ['theirs'], roles: ['root'] };
    const site = await start({
      findAccount: ownClaims(own),
      claims: { staff: ['groups', 'roles'] },
    });
    const person = await passkeyPerson(site);
    const userinfo = async (scope) => site.app.userinfo(await signIn(person, site.app, { scope }));
    expect(await userinfo('openid staff')).toMatchObject(own);
    expect(Object.keys(await userinfo('openid groups'))).toEqual(['sub']);
  });

  it('that has them and does not list them goes on hiding its own', async () => {
    const site = await start({ findAccount: ownClaims({ groups: ['hidden'], roles: ['hidden'] }) });
    const tokens = await signIn(await passkeyPerson(site), site.apps.plain, {
      scope: 'openid groups',
    });
    expect(await site.apps.plain.userinfo(tokens)).toEqual({
      sub: tokens.claims().sub,
      groups: GROUPS,
    });
  });

  it('has its opaque tokens for a resource judged by the sign-in behind them', async () => {
    const getResourceServerInfo = () => ({ scope: 'read', accessTokenFormat: 'opaque' });
    const resourceIndicators = {
      enabled: true,
      useGrantedResource: () => true,
      getResourceServerInfo,
    };
    const site = await start({ features: { resourceIndicators } });
    const asked = { scope: 'openid groups read', resource: API };
    const { access_token } = await signIn(await appPerson(site), site.app, asked);
    expect(await site.app.introspect(access_token)).toMatchObject({
      active: true,
      aud: API,
      groups: GROUPS,
    });
  });

  it("gets none of the ready server's defaults", async () => {
    const site = await start();
    const person = await passkeyPerson(site);
    const scope = 'openid offline_access';
    expect((await signIn(person, site.app, { scope })).refresh_token).toBeUndefined();
    const tokens = await signIn(person, site.app, { scope, prompt: 'consent' });
    await site.app.refresh(tokens);
    await expect(site.app.refresh(tokens)).rejects.toMatchObject({ error: 'invalid_grant' });
    expect(
      (await person.browser.open(`${site.issuer}/session/end?id_token_hint=${tokens.id_token}`))
        .controls,
    ).toContain('Sign out');
    expect(site.app.config.serverMetadata()).not.toHaveProperty('device_authorization_endpoint');
  });
});
