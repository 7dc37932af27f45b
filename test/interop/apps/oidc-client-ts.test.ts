import { build } from 'esbuild';
import { beforeAll, describe, expect, test } from 'vitest';
import { control, press } from '../../support/browser.js';
import { passOffer, suitePages, typePassword } from '../../support/browser-steps.js';
import { HAS_CHROMIUM } from '../../support/chromium.js';
import { asModule } from './manual.js';
import { freeOrigin, stageFor } from './stage.js';

const SPA = await freeOrigin();
const PAGE = '<!doctype html><title>App</title><h1>The app</h1><script src="/app.js"></script>';

describe.skipIf(!HAS_CHROMIUM)('oidc-client-ts on another origin', () => {
  const stage = stageFor('A browser app with oidc-client-ts', { 'spa.example.com': SPA });
  const pages = suitePages();

  beforeAll(async () => {
    const entryPoints = [asModule(stage.manual.js[0])];
    const bundle = await build({ entryPoints, bundle: true, globalName: 'app', write: false });
    await stage.serve(SPA, ({ url }, response) => {
      const isScript = url === '/app.js';
      response.setHeader('content-type', isScript ? 'text/javascript' : 'text/html');
      response.end(isScript ? bundle.outputFiles[0].text : PAGE);
    });
  });

  /** Starts a call of the `UserManager` that leaves the page. A failure is a script error. */
  const leaveBy = (page, method, argument?) =>
    page.evaluate(([name, given]) => void app.users[name](given), [method, argument]);

  async function signedIn(page, person) {
    await page.goto(SPA);
    await leaveBy(page, 'signinRedirect');
    await typePassword(page, person);
    await passOffer(page);
    await page.waitForURL(`${SPA}/callback?*`);
    return page.evaluate(() => app.users.signinCallback());
  }

  const renew = (tab) => tab.evaluate(() => app.users.signinSilent());
  const stored = (tab) => tab.evaluate(() => app.users.getUser());
  const statusOf = async ({ access_token }) => (await stage.userinfo(access_token)).status;

  async function refreshError({ refresh_token }) {
    const fields = { grant_type: 'refresh_token', client_id: 'spa', refresh_token };
    const body = new URLSearchParams(fields);
    return (await (await fetch(`${stage.issuer}/token`, { method: 'POST', body })).json()).error;
  }

  test('two tabs renew with one refresh token, and both stay signed in', async () => {
    const person = await stage.person({ name: 'Robin Müller' });
    const page = await pages.open();
    const user = await signedIn(page, person);
    expect(user.profile).toMatchObject({ sub: person.id, name: 'Robin Müller' });
    expect(user.refresh_token).toEqual(expect.any(String));

    // A tab that the app opens starts with a copy of its session storage.
    const [second] = await Promise.all([
      page.context().waitForEvent('page'),
      page.evaluate(() => void window.open('/')),
    ]);
    await second.waitForURL(`${SPA}/`);
    expect((await stored(second)).refresh_token).toBe(user.refresh_token);

    const atOnce = await Promise.all([renew(page), renew(second)]);
    const inTurn = [await renew(second), await renew(page)];
    for (const renewed of [...atOnce, ...inTurn]) {
      expect(renewed.refresh_token).not.toBe(user.refresh_token);
      expect(await statusOf(renewed)).toBe(200);
    }
  });

  test('revokeTokens ends the tokens', async () => {
    const page = await pages.open();
    const user = await signedIn(page, await stage.person());
    expect(await statusOf(user)).toBe(200);

    await page.evaluate(() => app.users.revokeTokens());
    expect(await statusOf(user)).toBe(401);
    expect(await refreshError(user)).toBe('invalid_grant');
  });

  test("sign-out revokes, and asks nothing when the hint is this session's", async () => {
    const page = await pages.open();
    await signedIn(page, await stage.person());
    // The hint is then an ID token from a refresh, as it is after any time in the app.
    const user = await renew(page);

    await leaveBy(page, 'signoutRedirect');
    await page.waitForURL(`${SPA}/`);
    expect(await stored(page)).toBeNull();
    expect(await refreshError(user)).toBe('invalid_grant');
    await leaveBy(page, 'signinRedirect');
    await control(page, 'Create an account').waitFor();
  });

  test("sign-out asks first when the hint is another session's", async () => {
    const person = await stage.person();
    const { id_token } = await signedIn(await pages.open(), person);
    const page = await pages.open();
    await signedIn(page, person);

    await leaveBy(page, 'signoutRedirect', { id_token_hint: id_token });
    await control(page, 'Sign out').waitFor();
    expect(new URL(page.url()).origin).toBe(stage.issuer);
    await press(page, 'Sign out');
    await page.waitForURL(`${SPA}/`);
  });
});
