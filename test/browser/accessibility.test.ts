import { describe, expect, onTestFinished, test } from 'vitest';
import { useSite } from '../account/scene.js';
import { amend } from '../account/steps.js';
import { show, TOURED, tour } from '../pages/tour.js';
import { HAS_CHROMIUM } from '../support/chromium.js';
import { appPerson, nextCode, passwordPerson } from '../support/people.js';
import { startSite } from '../support/site.js';
import { inLightAndDark, overflow, PHONE, WCAG_22_AA } from './axe.js';
import { useChromium } from './use-chromium.js';

const A_WHOLE_TOUR = 300_000;

describe.skipIf(!HAS_CHROMIUM)('pages in Chromium', { timeout: 90_000 }, () => {
  const site = useSite(TOURED);
  const newPage = useChromium();

  test('axe finds no WCAG 2.2 AA violation on any, light or dark, and none scrolls sideways', {
    timeout: A_WHOLE_TOUR,
  }, async () => {
    const page = await newPage(PHONE);
    for (const stop of await tour(site)) {
      await show(page, stop);
      await page.evaluate(() => document.querySelector('details')?.setAttribute('open', ''));
      const found = [await inLightAndDark(page, WCAG_22_AA), await overflow(page)];
      expect.soft(found, stop.name).toEqual([[], 0]);
    }
    expect(page.problems).toEqual([]);
  });

  test("German's long words fit 320 px too", { timeout: A_WHOLE_TOUR }, async () => {
    const page = await newPage(PHONE);
    for (const stop of await tour(site, 'de')) {
      await show(page, stop);
      expect.soft(await overflow(page), stop.name).toBe(0);
    }
  });

  test.each(['#ffee00', '#050520'])('the brand colour %s is made readable', async (color) => {
    const branded = await startSite({ branding: { color } });
    onTestFinished(() => branded.close());
    const page = await newPage();
    await page.goto((await branded.app.request()).url);
    expect(await inLightAndDark(page, ['color-contrast'])).toEqual([]);
  });

  test('two steps and a change take only the keyboard', async () => {
    const person = await appPerson(site);
    await amend(site, person, { offerDeclinedAt: Date.now() });
    const page = await newPage();
    const { keyboard } = page;
    await page.goto(`${site.issuer}/account`);
    for (const text of [person.login, person.password]) {
      await keyboard.press('Tab');
      await keyboard.insertText(text);
    }
    await keyboard.press('Enter');
    await page.locator('#code:focus').waitFor();
    await keyboard.insertText(nextCode(person));
    await keyboard.press('Enter');
    await page.waitForURL('**/account');

    const focused = () => page.evaluate(() => document.activeElement.textContent);
    for (let tabs = 0; tabs < 20 && (await focused()) !== 'Make new codes'; tabs += 1) {
      await keyboard.press('Tab');
    }
    const outline = await page.evaluate(
      () => getComputedStyle(document.activeElement).outlineWidth,
    );
    expect(outline).toBe('3px');
    await keyboard.press('Enter');
    await page.waitForURL('**/new-codes');
    await keyboard.press('Tab');
    await keyboard.press('Enter');
    await page.waitForURL('**/codes');
    expect(await page.locator('code').count()).toBe(10);
  });

  test('without script a password signs in, and no dead control shows', async () => {
    const { login, password } = await passwordPerson(site);
    const page = await newPage({ javaScriptEnabled: false });
    await page.goto(`${site.issuer}/account`);
    expect(await page.getByRole('button', { name: 'Show password' }).count()).toBe(0);
    await page.getByRole('button', { name: 'Sign in with a passkey' }).click();
    expect(await page.getByRole('alert').innerText()).toMatch(/need JavaScript/);
    await page.getByLabel('Email or username').fill(login);
    await page.getByLabel('Password').fill(password);
    await page.getByRole('button', { name: 'Sign in', exact: true }).click();
    await page.waitForURL('**/account');
  });

  test('the sign-in page transfers at most 30 kB, all from its own origin, and no zxcvbn', async () => {
    const page = await newPage();
    const requests = [];
    page.on('request', (request) => requests.push(request));
    await page.goto((await site.app.request()).url);
    const sizes = await Promise.all(requests.map((request) => request.sizes()));
    const bytes = sizes.reduce(
      (sum, size) => sum + size.responseHeadersSize + size.responseBodySize,
      0,
    );
    const urls = requests.map((request) => new URL(request.url()));
    expect(urls.join()).toMatch(/page\.js/);
    expect(urls.join()).not.toMatch(/strength/);
    expect(new Set(urls.map(({ origin }) => origin))).toEqual(new Set([site.issuer]));
    expect(bytes).toBeLessThanOrEqual(30_000);
  });
});
