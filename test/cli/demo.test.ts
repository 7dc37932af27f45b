import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { totpCode } from '../../src/testing/index.js';
import { pageWithPasskeys, signUpWithPasskey, startSignUp } from '../server/sign-up-in-chromium.js';
import { fill, press } from '../support/browser.js';
import { HAS_CHROMIUM, launchChromium } from '../support/chromium.js';
import { endProcesses, freePortPair, spawnCli } from '../support/server-process.js';
import { ENGINES, storeUrl } from '../support/stores.js';

afterAll(endProcesses);

async function startDemo(env, cwd?) {
  const demo = spawnCli(['demo'], { env, cwd });
  const [, app] = await demo.waitFor(/Open (\S+) and sign in.*Ctrl\+C/s);
  return { ...demo, app };
}

const claim = async (page: Page, name: string) =>
  JSON.parse(await page.locator(`[data-claim="${name}"]`).innerText());

describe.skipIf(!HAS_CHROMIUM)('the demo', () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());

  it.each(ENGINES)(
    'signs in with a passkey, prints mail, refreshes and signs out, on %s',
    async (engine) => {
      const port = await freePortPair();
      const demo = await startDemo({
        OIDC_PASSKEYS_PORT: String(port),
        OIDC_PASSKEYS_STORE: engine === 'sqlite' ? undefined : storeUrl(engine),
      });
      expect(demo.app).toBe(`http://localhost:${port + 1}`);
      expect(demo.output().toLowerCase()).toContain(`kept in ${engine}`);
      const page = await pageWithPasskeys(browser);

      await page.goto(demo.app);
      await press(page, 'Sign in');
      await signUpWithPasskey(page, 'robin@example.com');
      await demo.waitFor(/Mail to robin@example.com: .*\/passkeys\/link\//s);
      await demo.waitFor(/Your code is \d{6}/);
      await fill(page, 'Code', demo.output().match(/Your code is (\d{6})/)[1]);
      await press(page, 'Verify');
      expect(await claim(page, 'acr')).toBe('phr');
      expect(await claim(page, 'email')).toBe('robin@example.com');

      await press(page, 'Refresh tokens');
      await page.getByRole('status').getByText('New tokens').waitFor();
      expect(await claim(page, 'amr')).toEqual(['pop', 'user', 'mfa']);

      await press(page, 'Sign out');
      await page.getByRole('heading', { name: 'An app that never sees a password' }).waitFor();

      expect(page.problems).toEqual([]);
      expect(await demo.stop('SIGINT')).toMatchObject({ status: 0, stderr: '' });
      expect(demo.logs()).toEqual([]);
    },
  );

  it('steps up for its sensitive action, and offers the operator link until it is taken', async () => {
    const env = { OIDC_PASSKEYS_ISSUER: `http://localhost:${await freePortPair()}` };
    const demo = await startDemo(env);
    const page = await pageWithPasskeys(browser);
    await page.goto(demo.app);
    await press(page, 'Sign in');
    await startSignUp(page, 'sam');
    await press(page, 'Use a password instead');
    await fill(page, 'Password', 'a long walk by the grey sea');
    await press(page, 'Create account');
    expect(await claim(page, 'acr')).toBe('urn:oidc-passkeys:acr:single');

    await press(page, 'Do a sensitive action');
    await press(page, 'Set up authenticator app');
    const uri = await page.locator('a[href^="otpauth:"]').getAttribute('href');
    await fill(page, 'Code', totpCode(uri));
    await press(page, 'Verify');
    await press(page, 'I have saved these codes');
    expect(await claim(page, 'acr')).toBe('urn:oidc-passkeys:acr:mfa');
    expect(await page.getByRole('status').innerText()).toMatch(
      /accepted.*insufficient_user_authentication/s,
    );

    const [invitation] = await demo.waitFor(/http\S+\/passkeys\/invitation\/\S+/);
    await page.goto(invitation);
    await page.getByRole('button', { name: /accept/i }).click();
    await page.waitForURL(({ pathname }) => !pathname.includes('invitation'));
    await demo.stop();
    expect((await startDemo(env, demo.cwd)).output()).not.toContain('/invitation/');
  });
});
