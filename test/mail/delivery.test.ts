import { once } from 'node:events';
import { createServer } from 'node:net';
import { parse } from 'node-html-parser';
import { describe, expect, onTestFinished, test } from 'vitest';
import { useSite } from '../account/scene.js';
import { proveByCode, startRecovery, verified } from '../account/steps.js';
import {
  afterPassword,
  newPasskey,
  passkeyPerson,
  passwordPerson,
  setUpApp,
} from '../support/people.js';
import { startSite } from '../support/site.js';

async function siteWith(options) {
  const site = await startSite(options);
  onTestFinished(() => site.close());
  return site;
}

describe('over SMTP', () => {
  const HOSTILE = '<img src=x onerror=alert(1)>{{7*7}}{login}';
  const site = useSite({ branding: { name: 'North <b>R&D</b>' } });

  test('a mail has the same link in its text and its HTML, which the log never has', async () => {
    const { login } = await passkeyPerson(site);
    const { html, link, headers } = await site.mailbox.take(login);
    expect(parse(html).querySelector('a').getAttribute('href')).toBe(link);
    expect(headers.get('from').text).toBe('auth@example.com');
    expect(JSON.stringify(site.logs)).not.toContain(link.split('/').at(-1));
  });

  test('each factor added or removed, and each code used, is announced', async () => {
    const person = await setUpApp(await verified(site, await passwordPerson(site)));
    const text = async (subject) => (await site.mailbox.take(person.login, subject)).text;
    expect(await text(/added/)).toContain('Authenticator app');
    await proveByCode(person, await afterPassword(site.app, person));
    expect(await text(/code was used/)).toContain('9 codes are left');
    await (await person.browser.press('Remove Authenticator app')).press('Remove the app');
    expect(await text(/removed/)).toContain('Authenticator app');
  });

  test('hostile text stays text in pages and in mail', async () => {
    const person = await verified(site, await passkeyPerson(site));
    const browser = await person.browser.ceremony('Add a passkey', newPasskey(site), {
      name: HOSTILE,
    });
    const mail = await site.mailbox.take(person.login, /added/);
    expect(mail.subject).toContain('North <b>R&D</b>');
    expect(mail.text).toContain(HOSTILE);
    const removing = await browser.tab().press(`Remove ${HOSTILE}`);
    const named = await passkeyPerson(site, HOSTILE);
    const recovering = await startRecovery(site, named);
    for (const { html } of [mail, browser, removing, named.browser, recovering]) {
      expect(parse(html).querySelectorAll('img, b')).toEqual([]);
      expect(parse(html).text).toContain(HOSTILE);
    }
  });
});

test('a mail server that hangs, then drops the line, breaks nothing and is logged', async () => {
  const silent = createServer();
  await once(silent.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void silent.close());
  const connected = once(silent, 'connection');
  const smtp = `smtp://127.0.0.1:${silent.address().port}`;
  const site = await siteWith({ mail: { smtp, from: 'auth@example.com' } });

  expect((await passkeyPerson(site)).browser.title).toBe('Your account');
  const [socket] = await connected;
  socket.end('421 going away\r\n');
  await site.core.background.settle();
  expect(site.logs).toMatchObject([{ level: 'error', message: 'mail (verify-email) failed' }]);
});

test("a host's hook gets each finished mail, and may fail", async () => {
  const sent = [];
  function send(message) {
    sent.push(message);
    throw new Error('the queue is full');
  }
  const site = await siteWith({ mail: { send } });
  const { login, browser } = await passkeyPerson(site);
  await site.core.background.settle();
  expect(sent).toMatchObject([{ kind: 'verify-email', to: login, html: expect.any(String) }]);
  expect((await browser.open(sent[0].link)).notice).toMatch(/is verified/);
});

test('without a way to send mail, no page offers any', async () => {
  const site = await siteWith({});
  const person = await passkeyPerson(site);
  const recovering = await startRecovery(site, person);
  for (const { controls } of [person.browser, recovering]) {
    expect(controls.join()).not.toMatch(/email|send/i);
  }
  expect((await person.browser.open('/account/email')).status).toBe(404);
});
