import Provider from 'oidc-provider';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { ACR } from '../../src/index.js';
import {
  afterPasskey,
  newPasskey,
  nextCode,
  openAccount,
  saveCodes,
  setUpApp,
  wait,
} from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { Visitor } from '../support/visitor.js';
import { hostSignsIn, signOutEverywhere, wired } from './host.js';
import { atAccount, hostWithLogin, promptAt } from './own-page.js';

afterEach(() => vi.useRealTimers());

async function withPasskey(host) {
  const person = { ...(await atAccount(host)), passkey: newPasskey(host) };
  await person.browser.ceremony('Add a passkey', person.passkey);
  await saveCodes(person);
  return person;
}

describe('a host that finishes the login itself', () => {
  const CLAIMED = { acr: 'phrh', amr: ['pwd', 'otp', 'mfa', 'hwk', 'pop', 'user'] };

  test('needs no page of ours where the rule asks for no more', async () => {
    const host = await hostWithLogin();
    const browser = await host.visit();
    expect(browser.title).toBe('Host: login');
    const claims = await (await hostSignsIn(browser, { amr: ['fed'] })).claims();
    expect(claims).toMatchObject({ sub: 'user-0', acr: ACR.single, amr: ['fed'] });
  });

  test('cannot claim a level', async () => {
    const host = await hostWithLogin();
    const claims = await (await hostSignsIn(await host.visit(), CLAIMED)).claims();
    expect(claims).toMatchObject({ acr: ACR.single, amr: ['pwd'] });
    const browser = await hostSignsIn(await host.visit({ acr_values: 'phr' }), CLAIMED);
    expect(browser.controls).toContain('Add a passkey');
  });

  test('cannot skip the second step, even by finishing our interaction', async () => {
    const host = await hostWithLogin();
    const person = await setUpApp(await atAccount(host));
    const browser = await hostSignsIn(await host.visit(OFFLINE), CLAIMED);
    expect(browser.controls).toContain('Verify');

    const interaction = await host.provider.Interaction.find(browser.url.split('/').at(-1));
    interaction.result = { login: { accountId: 'user-0', ...CLAIMED }, passkeys: {} };
    await interaction.persist();
    await browser.open(interaction.returnTo);
    expect(browser.controls).toContain('Verify');
    const silent = await browser.tab().visit(host.app, { prompt: 'none' });
    expect(silent.param('error')).toBe('login_required');

    const tokens = await (await browser.press('Verify', { code: nextCode(person) })).tokens();
    const reached = { acr: ACR.mfa, amr: ['pwd', 'otp', 'mfa'] };
    expect(tokens.claims()).toMatchObject(reached);
    expect((await host.app.refresh(tokens)).claims()).toMatchObject(reached);
  });

  test('signs in another person with nothing of the first', async () => {
    const host = await hostWithLogin();
    const browser = await afterPasskey(host.app, await withPasskey(host));
    await browser.visit(host.app, { prompt: 'login' });
    const claims = await (await hostSignsIn(browser, { accountId: 'user-1' })).claims();
    expect(claims).toMatchObject({ sub: 'user-1', acr: ACR.single });
  });

  test('is asked once for max_age, and an old date of its own is refused', async () => {
    const host = await hostWithLogin();
    const browser = await hostSignsIn(await host.visit());
    wait(120_000);
    expect((await browser.visit(host.app, { max_age: '60' })).title).toBe('Host: login');
    const { auth_time } = await (await hostSignsIn(browser)).claims();
    expect(auth_time).toBeGreaterThan(Date.now() / 1000 - 60);

    const stale = await hostSignsIn(await host.visit({ max_age: '60' }), { ts: auth_time - 3600 });
    expect(stale.param('error')).toBe('login_required');
  });

  test('can offer a passkey on its own page', async () => {
    const host = await hostWithLogin();
    const browser = await afterPasskey(host.app, await withPasskey(host));
    expect(await browser.claims()).toMatchObject({ sub: 'user-0', acr: 'phr' });
  });

  test('gets the person back after a passkey is refused', async () => {
    const host = await hostWithLogin();
    const { passkey } = await withPasskey(host);
    const browser = await host.visit();
    await browser.ceremony(
      'Sign in with a passkey',
      passkey,
      {},
      { origin: 'https://example.org' },
    );
    expect(browser.alert).toBeTruthy();
    expect(browser.page.querySelector('[name=password]')).toBeNull();
    await browser.post(`${browser.url}/restart`, { csrf: browser.csrf });
    expect(browser.title).toBe('Host: login');
  });
});

describe('a host that answers from a session of its own', () => {
  const secondsAgo = (seconds) => ({ ts: Math.floor(Date.now() / 1000) - seconds });
  const tenantsOf = () => [
    { slug: 'north', role: 'member', policy: { level: 'single', maxSessionMinutes: 30 } },
  ];

  test("is told a tenant's session age once that has passed, and only once", async () => {
    const host = await hostWithLogin({ tenantsOf });
    const browser = await hostSignsIn(await host.visit());
    wait(3_600_000);
    const told = { reasons: ['max_age'], details: { max_age: '1800' } };
    expect(await promptAt(host, await browser.visit(host.app))).toMatchObject(told);
    expect((await hostSignsIn(browser, secondsAgo(3600))).param('error')).toBe('login_required');
    await browser.visit(host.app);
    expect((await hostSignsIn(browser)).param('code')).toBeTruthy();
  });

  test.each([{}, { max_age: '7200' }])(
    'is asked again when the account turns out to need more than %j',
    async (asked) => {
      const host = await hostWithLogin({ tenantsOf });
      const browser = await hostSignsIn(await host.visit(asked), secondsAgo(3600));
      expect((await promptAt(host, browser)).details.max_age).toBe('1800');
      expect((await hostSignsIn(browser)).param('code')).toBeTruthy();
    },
  );

  test('is told of a sign-out everywhere', async () => {
    const host = await hostWithLogin();
    await signOutEverywhere(host, (await atAccount(host)).browser);
    wait(600_000);
    const browser = await hostSignsIn(await host.visit(), secondsAgo(3600));
    expect(Number((await promptAt(host, browser)).details.max_age)).toBeLessThan(3600);
    expect((await hostSignsIn(browser)).param('code')).toBeTruthy();
  });

  test('is told of the ten minutes before an enrolment', async () => {
    const host = await hostWithLogin();
    const browser = await hostSignsIn(await host.visit({ acr_values: 'phr' }), secondsAgo(3600));
    expect((await promptAt(host, browser)).details.max_age).toBe('600');
    expect((await hostSignsIn(browser)).controls).toContain('Add a passkey');
    await browser.post(`${browser.url}/restart`, { csrf: browser.csrf });
    expect((await promptAt(host, browser)).details.max_age).toBe('0');
  });
});

test('a person whom the directory drops loses their session, tokens and passkey', async () => {
  const host = await hostWithLogin();
  const person = await withPasskey(host);
  const browser = await afterPasskey(host.app, person, OFFLINE);
  const tokens = await browser.tokens();
  host.people.delete('user-0');

  await expect(host.app.refresh(tokens)).rejects.toMatchObject({ error: 'invalid_grant' });
  await expect(host.app.userinfo(tokens)).rejects.toMatchObject({ status: 401 });
  await browser.visit(host.app, { prompt: 'none' });
  expect(browser.param('error')).toBe('login_required');
  expect((await openAccount(host, browser)).title).toBe('Host: login');
  expect((await afterPasskey(host.app, person)).alert).toBeTruthy();
  expect((await hostSignsIn(await host.visit())).param('error')).toBe('access_denied');
});

describe.each([
  ['signed', { keys: ['the-key-of-the-host'] }],
  ['unsigned', {}],
])('a sign-in from before the plugin was added, with %s cookies', (_name, cookies) => {
  const bare = ({ issuer, configuration }) =>
    new Provider(issuer, { ...configuration, features: { devInteractions: { enabled: false } } });

  async function upgraded(options = {}) {
    const findAccount = (_ctx, sub) => ({ accountId: sub, claims: () => ({ sub }) });
    const configuration = { cookies, findAccount };
    const host = await hostWithLogin({ wire: bare, configuration, ...options });
    const browser = await hostSignsIn(await host.visit(OFFLINE));
    const tokens = await browser.tokens();
    wait(60_000);
    host.restart(wired);
    return { host, browser, tokens };
  }

  test('goes on as one step, with its own date', async () => {
    const { host, browser, tokens } = await upgraded();
    const claims = await (await browser.visit(host.app, { prompt: 'none' })).claims();
    expect(claims).toMatchObject({ sub: 'user-0', acr: ACR.single });
    expect(claims.auth_time).toBeLessThanOrEqual(tokens.claims().iat);
    expect((await host.app.refresh(tokens)).claims().sub).toBe('user-0');
    expect((await openAccount(host, browser)).text).toContain('robin');
  });

  test('finishes if it was still on one of the pages', async () => {
    const { host, browser: consenting } = await upgraded();
    host.restart(bare);
    const starting = await host.visit();
    const toConsent = await consenting.fetch((await host.app.request(OFFLINE)).url);
    host.restart(wired);
    expect((await (await hostSignsIn(starting)).claims()).sub).toBe('user-0');
    expect(
      (await consenting.open(new URL(toConsent.headers.get('location'), host.issuer))).param(
        'code',
      ),
    ).toBeTruthy();
  });

  test('opens no later sign-in to someone who knows only its address', async () => {
    const { host, browser } = await upgraded();
    for (const visitor of [new Visitor(), browser]) {
      const started = await visitor.fetch((await host.app.request(OFFLINE)).url);
      const page = new URL(started.headers.get('location'), host.issuer);
      const headers = { cookie: `_interaction=${page.pathname.split('/').at(-1)}` };
      expect((await fetch(page, { headers, redirect: 'manual' })).status).toBe(400);
    }
  });

  test('must step up where more is required, and its refresh token ends', async () => {
    const { host, browser, tokens } = await upgraded({ policy: { level: 'mfa' } });
    await expect(host.app.refresh(tokens)).rejects.toMatchObject({ error: 'invalid_grant' });
    await browser.visit(host.app, { prompt: 'none' });
    expect(browser.param('error')).toBe('login_required');
  });

  test('ends when the person signs out everywhere', async () => {
    const { host, browser, tokens } = await upgraded();
    await signOutEverywhere(host, (await atAccount(host)).browser);
    await expect(host.app.refresh(tokens)).rejects.toMatchObject({ error: 'invalid_grant' });
    expect((await browser.visit(host.app)).title).toBe('Host: login');
  });
});
