import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { findClaimant } from '../../src/accounts/repository.js';
import { MINUTE } from '../../src/runtime/clock.js';
import { newPasskey, openAccount, passkeyPerson, passwordPerson, wait } from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import { startReadyServer } from './ready-server.js';

afterEach(() => vi.useRealTimers());

async function serve(settings = {}) {
  const site = await startReadyServer(settings);
  onTestFinished(() => site.close());
  return site;
}

it('an account has 20 keys at most, also when the last ones come at once', async () => {
  const site = await serve();
  const { browser, login } = await passkeyPerson(site);
  const { action, fields } = browser.submission('Add a passkey');
  const answers = [];
  while (answers.length < 25) {
    answers.push(newPasskey(site).create((await browser.options('Add a passkey')).options));
  }
  const pages = await Promise.all(
    answers.map((answer) =>
      browser.tab().post(action, { ...fields, credential: JSON.stringify(answer) }),
    ),
  );
  expect((await findClaimant(site.core, login)).account.keys).toHaveLength(20);
  expect(pages.some(({ html }) => html.includes('which is the most'))).toBe(true);
}, 120_000);

it('an address is mailed 10 links of a kind an hour, then one as each expires, and still gets its notices', async () => {
  const site = await serve();
  const sent = async (kind) => {
    await site.core.background.settle();
    return site.mails.filter((mail) => mail.kind === kind);
  };
  const { browser, login } = await passwordPerson(site);
  await browser.open((await sent('verify-email'))[0].link);
  async function askForLink() {
    const stranger = await (await new Visitor().visit(site.app)).press("Can't sign in?");
    await stranger.press('Continue', { login });
    return (await stranger.press('Email me a link')).notice;
  }

  const notices = await Promise.all(Array.from({ length: 12 }, askForLink));
  expect(await sent('recovery-link')).toHaveLength(10);
  expect(new Set(notices).size, 'nobody is told that the limit is reached').toBe(1);
  await (await openAccount(site, browser)).ceremony('Add a passkey', newPasskey(site));
  expect(await sent('factor-added')).toHaveLength(1);
  wait(10 * MINUTE);
  await askForLink();
  await askForLink();
  expect(await sent('recovery-link')).toHaveLength(11);
}, 120_000);

describe('requests from one client address', () => {
  const limits = { perAddressPerMinute: 3 };
  const BEHIND_PROXY = { limits, trustedProxies: ['127.0.0.1', '::1', '10.0.0.0/8'] };

  /** Whether each is held back. The date stands still, so the minute cannot end by itself. */
  async function held(site, forwarded: string[], path = '/account') {
    if (!vi.isFakeTimers()) vi.useFakeTimers({ toFake: ['Date'] });
    const results = [];
    for (const address of forwarded) {
      const headers = { 'x-forwarded-for': address };
      const response = await fetch(site.issuer + path, { headers, redirect: 'manual' });
      await response.text();
      if (response.status === 429) expect(response.headers.get('retry-after')).toBe('60');
      results.push(response.status === 429);
    }
    return results;
  }
  const FOURTH = [false, false, false, true];
  const four = (address) => [1, 2, 3, 4].map((n) => address.replace('N', n));

  it('get 429 past the limit, until the minute is over, whatever they claim to be', async () => {
    const site = await serve({ limits });
    expect(await held(site, four('192.0.2.N'))).toEqual(FOURTH);
    wait(MINUTE);
    expect(await held(site, ['192.0.2.1'])).toEqual([false]);
  });

  it('are told apart behind trusted proxies, by the entry that a proxy wrote', async () => {
    const site = await serve(BEHIND_PROXY);
    expect(await held(site, four('192.0.2.N'))).not.toContain(true);
    expect(await held(site, four('192.0.2.N, 198.51.100.7, 10.0.0.1'))).toEqual(FOURTH);
    expect(await held(site, four('2001:db8:0:1::N')), 'one IPv6 /64').toEqual(FOURTH);
    expect(await held(site, ['2001:db8:0:2::1'])).toEqual([false]);
  });

  it('are counted wherever an anonymous GET stores something, and not at the probes', async () => {
    const site = await serve(BEHIND_PROXY);
    const counted = [
      '/auth',
      '/AUTH/',
      '/session/end',
      '/sign-in/x',
      '/passkeys/link/x',
      '/admin/api',
    ];
    for (const [index, path] of counted.entries()) {
      expect(await held(site, four(`192.0.2.${index}`), path), path).toEqual(FOURTH);
    }
    for (const path of ['/readyz', '/jwks']) {
      expect(await held(site, four('192.0.2.0'), path), path).not.toContain(true);
    }
  });
});
