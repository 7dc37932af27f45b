import { createServer } from 'node:http';
import { SMTPServer } from 'smtp-server';
import { afterAll, describe, expect, it } from 'vitest';
import { newAccount } from '../../src/accounts/account.js';
import { saveAccount } from '../../src/accounts/repository.js';
import { openStore } from '../../src/store/opening/open-store.js';
import { rootFiles } from '../support/enforcing.js';
import { metadataOf } from '../support/fido-metadata.js';
import {
  endProcesses,
  runCli,
  SECRET,
  startServerProcess,
  writeSettings,
} from '../support/server-process.js';
import { freePort } from '../support/services.js';
import { ALL_ENGINES, storeUrl } from '../support/stores.js';

afterAll(endProcesses);

const file = rootFiles();

async function doctor(config: string, env = {}) {
  const { status, stdout } = await runCli(['doctor', '--json', '--config', config], { env });
  expect(stdout).not.toMatch(/hunter2/);
  const found = JSON.parse(stdout).map((one) => [one.check, `${one.status}: ${one.message}`]);
  return { status, ...Object.fromEntries(found) };
}

const NO_RELAY = { smtp: `smtp://127.0.0.1:${await freePort()}`, from: 'auth@example.com' };

const like = (pattern: RegExp) => expect.stringMatching(pattern);

describe.each(ALL_ENGINES)('on %s', (engine) => {
  it('passes a sound server, and finds a wrong secret and mail password', async ({
    onTestFinished,
  }) => {
    const port = await freePort();
    const smtp = new SMTPServer({
      disabledCommands: ['STARTTLS'],
      disableReverseLookup: true,
      allowInsecureAuth: true,
      onAuth: ({ password }, _, done) =>
        password === 'right' ? done(null, { user: 'auth' }) : done(new Error('No')),
    });
    smtp.listen(port, '127.0.0.1');
    onTestFinished(() => new Promise((resolve) => smtp.close(resolve)));
    const mail = { smtp: `smtp://auth:right@127.0.0.1:${port}`, from: 'auth@example.com' };
    const { config, stop } = await startServerProcess({ store: storeUrl(engine), mail });

    const checks = ['issuer', 'rpId', 'proxy', 'database', 'indexes', 'secret', 'clock', 'mail'];
    const allWell = Object.fromEntries(checks.map((check) => [check, like(/^ok/)]));
    expect(await doctor(config)).toMatchObject({ status: 0, ...allWell });

    const wrong = {
      OIDC_PASSKEYS_SECRET: 'hunter2'.repeat(5),
      OIDC_PASSKEYS_MAIL_SMTP: mail.smtp.replace('right', 'hunter2'),
    };
    expect(await doctor(config, wrong)).toMatchObject({
      status: 1,
      secret: like(/^fail: it does not open the signing keys/),
      mail: like(/^fail: .*refuses the user or password/),
    });
    await stop();
  });
});

describe.concurrent('doctor says how to fix', () => {
  it('a database, a mail server and an issuer that are all away', async () => {
    const port = await freePort();
    const config = writeSettings({
      issuer: `http://localhost:${port}`,
      store: `mongodb://auth:hunter2@127.0.0.1:${port}/auth`,
      mail: { smtp: `smtp://auth:hunter2@127.0.0.1:${port}`, from: 'auth@example.com' },
    });
    expect(await doctor(config)).toMatchObject({
      status: 1,
      issuer: like(/^warn: nothing listens .* start the server/),
      database: like(/^fail: cannot reach MongoDB/),
      mail: like(/^fail: cannot talk to the SMTP server/),
    });
  });

  it('a clock that is off, and keys of another RP ID', async ({ onTestFinished }) => {
    const [port, store] = [await freePort(), storeUrl()];
    const issuer = `http://localhost:${port}`;
    const ahead = createServer((_, response) => {
      response.setHeader('Date', new Date(Date.now() + 600_000).toUTCString());
      response.end(JSON.stringify({ issuer }));
    }).listen(port, '127.0.0.1');
    onTestFinished(() => void ahead.close());
    const opened = await openStore(store);
    const keys = [{ id: 'a', rpId: 'old.example.com' }];
    await saveAccount({ store: opened }, newAccount({ login: 'robin', origin: 'import', keys }));
    await opened.close();
    expect(await doctor(writeSettings({ issuer, store, secret: SECRET }))).toMatchObject({
      clock: like(/^fail: it is \d+ s off that of the issuer; turn on NTP/),
      rpId: like(/^warn: some keys were made for old.example.com/),
    });
  });

  it.each([
    [{}, /^warn: without mail, apps get any address/],
    [
      { mail: NO_RELAY, email: { unverifiedInClaims: true } },
      /^warn: .* turn email.unverifiedInClaims off/,
    ],
    [{ mail: NO_RELAY }, undefined],
    [{ signUp: 'invite' }, undefined],
  ])('addresses that nobody proved, only if apps get them (%j)', async (settings, finding) => {
    const issuer = `http://localhost:${await freePort()}`;
    const config = writeSettings({
      issuer,
      store: storeUrl(),
      secret: SECRET,
      ...settings,
    });
    expect((await doctor(config)).email).toEqual(finding && like(finding));
  });

  it.each([
    ['2020-01-01', /^warn: its nextUpdate was 2020-01-01, .* get a new file, and restart/],
    ['2120-01-01', /^ok: /],
  ])('metadata only if it is old (%s)', async (nextUpdate, finding) => {
    const config = writeSettings({
      issuer: `http://localhost:${await freePort()}`,
      store: storeUrl(),
      secret: SECRET,
      attestation: { metadata: await file(metadataOf([{ aaguid: 'model' }], nextUpdate)) },
    });
    expect(await doctor(config)).toMatchObject({ 'attestation.metadata': like(finding) });
  });

  it('an RP ID that does not fit', async () => {
    const config = writeSettings({
      issuer: `http://localhost:${await freePort()}`,
      rpId: 'example.com',
    });
    expect(await doctor(config)).toMatchObject({ status: 1, rpId: like(/^fail: .*use localhost/) });
  });
});
