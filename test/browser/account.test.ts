import { readFile } from 'node:fs/promises';
import { describe, expect, test, vi } from 'vitest';
import { MINUTE } from '../../src/runtime/clock.js';
import { useSite } from '../account/scene.js';
import { amend, NEW_PASSWORD, verified } from '../account/steps.js';
import { control, fill, plugIn, press } from '../support/browser.js';
import { HAS_CHROMIUM } from '../support/chromium.js';
import { storedAccount } from '../support/outcomes.js';
import { freshLogin, passkeyPerson, passwordPerson, wait } from '../support/people.js';
import { useChromium } from './use-chromium.js';

const eventually = (check) => vi.waitFor(check, { timeout: 15_000 });
const says = (page, role, hasText) => page.getByRole(role).filter({ hasText }).waitFor();

describe.skipIf(!HAS_CHROMIUM)('in Chromium', { timeout: 90_000 }, () => {
  const site = useSite();
  const newPage = useChromium();

  /** Signs up with a passkey, and stops at the recovery codes. */
  async function signUp(options?) {
    const [page, login] = [await newPage(options), freshLogin()];
    const authenticator = await plugIn(page);
    await page.goto((await site.app.request({ prompt: 'create' })).url);
    await fill(page, 'Email or username', login);
    await fill(page, 'Passkey name (optional)', 'Laptop');
    await press(page, 'Create a passkey');
    await page.waitForURL('**/codes');
    return { page, login, authenticator };
  }

  async function atAccount(options?) {
    const person = await signUp(options);
    await press(person.page, 'I have saved these codes');
    await person.page.waitForURL(/callback/);
    await person.page.goto(`${site.issuer}/account`);
    return person;
  }

  async function signInWithPassword(page, { login, password }) {
    await page.goto((await site.app.request()).url);
    await page.locator('[name=device][value*=platform]').waitFor({ state: 'attached' });
    await fill(page, 'Email or username', login);
    await fill(page, 'Password', password);
    await press(page, 'Sign in');
  }

  describe('the account page', () => {
    test('recovery codes are copied and downloaded', async () => {
      const { page } = await signUp({ permissions: ['clipboard-read', 'clipboard-write'] });
      const codes = await page.locator('code').allInnerTexts();
      await press(page, 'Copy');
      await says(page, 'status', 'copied');
      expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(codes.join('\n'));
      const [download] = await Promise.all([
        page.waitForEvent('download'),
        press(page, 'Download'),
      ]);
      expect(await readFile(await download.path(), 'utf8')).toContain(codes.join('\r\n'));
    });

    test('a passkey is renamed, is not added twice, and its times are local', async () => {
      const { page } = await atAccount({ timezoneId: 'Asia/Tokyo' });
      await page.getByText('Rename Laptop').click();
      await fill(page, 'Name', 'Work');
      await press(page, 'Save');
      await page.getByRole('heading', { name: 'Work' }).waitFor();
      await page.waitForLoadState();
      await press(page, 'Add a passkey');
      await says(page, 'alert', 'already added');
      const time = page.locator('time').first();
      const inTokyo = { timeStyle: 'short', timeZone: 'Asia/Tokyo' };
      const expected = new Date(Number(await time.getAttribute('data-at'))).toLocaleString(
        'en',
        inTokyo,
      );
      expect(await time.innerText()).toContain(expected.match(/\d+:\d+/)[0]);
    });

    test('after ten minutes a change is confirmed, and goes on to a form with a strength bar', async () => {
      const { page } = await atAccount();
      wait(11 * MINUTE);
      // The virtual authenticator answers the autofill of "Confirm it's you" at once.
      await press(page, 'Add a password');
      await page.getByRole('heading', { name: 'Add a password' }).waitFor();
      expect(await page.getByRole('alert').count()).toBe(0);
      for (const [typed, verdict] of [
        ['plum', 'Too short.'],
        ['passwordpassword', 'Very easy to guess.'],
        [NEW_PASSWORD, 'Strong.'],
      ]) {
        await fill(page, 'Password', typed);
        await page.getByText(verdict).waitFor();
      }
      await press(page, 'Show password');
      expect(await page.getByLabel('Password', { exact: true }).getAttribute('type')).toBe('text');
      await press(page, 'Save password');
      await says(page, 'status', 'Your password is saved.');
    });
  });

  describe('the Signal API', () => {
    test('takes a removed passkey out of the password manager', async () => {
      const { page, authenticator } = await atAccount();
      await press(page, 'Add a password');
      await fill(page, 'Password', NEW_PASSWORD);
      await press(page, 'Save password');
      await press(page, 'Remove Laptop');
      expect(await authenticator.credentials()).toHaveLength(1);
      await press(page, 'Remove passkey');
      await eventually(async () => expect(await authenticator.credentials()).toEqual([]));
    });

    test("brings the account's name up to date", async () => {
      const { page, login, authenticator } = await atAccount();
      await amend(site, { login }, { name: 'Robin Example' });
      await page.reload();
      await eventually(async () =>
        expect(await authenticator.credentials()).toMatchObject([
          { userName: login, userDisplayName: 'Robin Example' },
        ]),
      );
    });

    test('takes out a passkey that no account has, when it tries to sign in', async () => {
      const { page, login, authenticator } = await atAccount();
      await amend(site, { login }, { keys: [] });
      await page.goto((await site.app.request()).url, { waitUntil: 'commit' });
      await says(page, 'alert', 'does not belong to any account');
      await eventually(async () => expect(await authenticator.credentials()).toEqual([]));
    });
  });

  describe('after a password sign-in', () => {
    test('an automatic upgrade is requested, and the button still makes a passkey', async () => {
      const [page, person] = [await newPage(), await passwordPerson(site)];
      await plugIn(page);
      await page.addInitScript(() => {
        const create = navigator.credentials.create.bind(navigator.credentials);
        navigator.credentials.create = (options) => {
          window.asked = [
            options.mediation,
            options.publicKey.authenticatorSelection.userVerification,
          ];
          return create(options);
        };
      });
      await signInWithPassword(page, person);
      const asked = await page.waitForFunction(() => window.asked);
      expect(await asked.jsonValue()).toEqual(['conditional', 'preferred']);
      await press(page, 'Add a passkey');
      await press(page, 'I have saved these codes');
      await page.waitForURL(/callback\?code/);
      expect((await storedAccount(site, person)).keys).toHaveLength(1);
    });

    test('"Not now" goes on to the app, and is not asked again', async () => {
      const [page, person] = [await newPage(), await passwordPerson(site)];
      await plugIn(page);
      await signInWithPassword(page, person);
      await press(page, 'Not now');
      await page.waitForURL(/callback\?code/);
      await page.context().clearCookies();
      await signInWithPassword(page, person);
      await page.waitForURL(/callback\?code/);
    });
  });

  test('a lost device is recovered with a link and a code, and ends in a new passkey', async () => {
    const person = await verified(site, await passkeyPerson(site));
    const [page, request] = [await newPage(), await site.app.request()];
    await page.goto(request.url);
    await press(page, "Can't sign in?");
    await control(page, 'Continue').waitFor();
    await fill(page, 'Email or username', person.login);
    await press(page, 'Continue');
    await press(page, 'Email me a link');
    await says(page, 'status', 'we have sent a link');
    await page.goto((await site.mailbox.take(person.login, /Recover/)).link);
    await press(page, 'Continue');
    await press(page, 'Use a recovery code');
    await fill(page, 'Code', person.codes[0].toLowerCase().replaceAll('-', ' '));
    await press(page, 'Verify');
    await control(page, 'Create a passkey').waitFor();
    await page.waitForLoadState();

    const authenticator = await plugIn(page, 'passkey', { isUserVerified: false });
    await press(page, 'Create a passkey');
    await says(page, 'alert', 'You can try again');
    await authenticator.unplug();
    await plugIn(page);
    await press(page, 'Create a passkey');
    await page.waitForURL(/callback/);
    expect((await request.redeem(page.url())).claims().acr).toBe('phr');
  });
});
