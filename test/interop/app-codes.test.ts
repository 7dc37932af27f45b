import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { control, fill, openPage, press } from '../support/browser.js';
import { HAS_CHROMIUM, launchChromium } from '../support/chromium.js';
import { afterPassword, PASSWORD } from '../support/people.js';
import { relyingParty } from '../support/relying-party.js';
import { endProcesses, newFolder, startServerProcess } from '../support/server-process.js';
import { run } from '../support/services.js';
import { listen } from '../support/site.js';
import { fromDebian, need } from './tools.js';

afterAll(endProcesses);

const person = { login: 'zoë+work@example.com', password: PASSWORD };

test.skipIf(!HAS_CHROMIUM)(
  "zbarimg reads the QR code from a screenshot, and oathtool's codes sign in",
  { timeout: 600_000 },
  async (context) => {
    const zbarimg = await need(context, fromDebian('zbar-tools'));
    const oathtool = await need(context, fromDebian('oathtool'));
    const app = await listen((_request, response) => response.end());
    onTestFinished(app.close);
    const client = {
      client_id: 'app',
      client_secret: 'change-me',
      redirect_uris: [`${app.origin}/callback`],
      skip_consent: true,
    };
    const { issuer } = await startServerProcess({
      branding: { name: 'North: R&D' },
      clients: [client],
    });
    const chromium = await launchChromium();
    onTestFinished(() => chromium.close());
    const page = await openPage(chromium);

    await page.goto(`${issuer}/account`);
    await press(page, 'Create an account');
    await press(page, 'Use a password instead');
    await control(page, 'Create account').waitFor();
    await fill(page, 'Email or username', person.login);
    await fill(page, 'Password', person.password);
    await press(page, 'Create account');
    await press(page, 'Set up authenticator app');
    const link = await page.locator('a[href^=otpauth]').getAttribute('href');
    await page.waitForLoadState();

    async function scan(colorScheme, width) {
      const path = join(newFolder(), 'page.png');
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height: 800 });
      await page.screenshot({ path, fullPage: true });
      const only = ['-Sdisable', '-Sqrcode.enable'];
      return (await run(zbarimg, ['--quiet', '--raw', '--nodbus', ...only, path])).stdout.trim();
    }
    expect(await scan('dark', 360)).toBe(link);
    const { pathname, searchParams } = new URL(await scan('light', 1280));
    const label = decodeURIComponent(pathname.slice(1)).split(':');
    expect(label).toEqual([searchParams.get('issuer'), person.login]);
    expect(label[0]).toMatch(/^North.+R&D$/);

    async function code(seconds) {
      const at = `@${Math.floor(Date.now() / 1000) + seconds}`;
      const args = ['--totp', '--base32', '--now', at, searchParams.get('secret')];
      return (await run(oathtool, args)).stdout.trim();
    }
    await fill(page, 'Code', await code(0));
    await press(page, 'Verify');
    await control(page, 'I have saved these codes').waitFor();

    const browser = await afterPassword(await relyingParty(issuer, client), person);
    await browser.press('Verify', { code: await code(600) });
    expect(browser.alert).toBeTruthy();
    await browser.press('Verify', { code: await code(30) });
    expect((await browser.claims()).amr).toEqual(['pwd', 'otp', 'mfa']);
  },
);
