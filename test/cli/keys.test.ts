import { decodeProtectedHeader } from 'jose';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { newAccount } from '../../src/accounts/account.js';
import { accountDocuments, saveAccount } from '../../src/accounts/repository.js';
import { signingKeys } from '../../src/oidc/tokens/signing-keys.js';
import { Keyring } from '../../src/secrets/keyring.js';
import { openStore } from '../../src/store/opening/open-store.js';
import { clientDocuments, findStoredClient, storeClient } from '../../src/tenants/clients.js';
import { APP, tokensFor } from '../server/app.js';
import { passkeyPerson } from '../support/people.js';
import { relyingParty } from '../support/relying-party.js';
import {
  endProcesses,
  runCli,
  SECRET,
  startServerProcess,
  writeSettings,
} from '../support/server-process.js';
import { ENGINES, storeUrl } from '../support/stores.js';

afterAll(endProcesses);

const NEW_SECRET = 'the-next-secret-of-more-than-32-characters';

it('--config may stand anywhere, and listing makes no key', async () => {
  const config = writeSettings({
    issuer: 'https://id.example.com',
    secret: SECRET,
    store: storeUrl(),
  });
  const runs = await Promise.all([
    runCli(['--config', config, 'keys', 'list', '--json']),
    runCli(['keys', '--config', config, 'list', '--json']),
    runCli(['keys', 'list', '--json', '--config', config]),
    runCli(['keys', 'list', '--json'], { env: { OIDC_PASSKEYS_CONFIG: config } }),
  ]);
  expect(runs).toEqual(Array(4).fill({ status: 0, stdout: '[]\n', stderr: '' }));
  const misspelt = await runCli(['keys', 'list', '--config', writeSettings('isuer: x')]);
  expect(misspelt.stderr).toMatch(/isuer: there is no such setting/);
});

it('a running server publishes a rotated key without using it, and drops revoked ones', async () => {
  const server = await startServerProcess({ clients: [APP] });
  const robin = await passkeyPerson(server);
  const signer = async () =>
    decodeProtectedHeader((await tokensFor(robin, await relyingParty(server.issuer, APP))).id_token)
      .kid;
  const published = (kids: string[]) =>
    vi.waitFor(
      async () => {
        const { keys } = await (await fetch(`${server.issuer}/jwks`)).json();
        expect(keys.map(({ kid }) => kid)).toEqual(kids);
      },
      { timeout: 20_000, interval: 200 },
    );
  const rotate = async (...flags) =>
    JSON.parse((await runCli(['keys', 'rotate', '--json', '-c', server.config, ...flags])).stdout);

  const [old, next] = await rotate();
  expect([old.state, next.state]).toEqual(['signing', 'next']);
  expect(Date.parse(old.publishedUntil) - Date.parse(next.signsFrom)).toBeGreaterThan(3600_000);
  await published([old.kid, next.kid]);
  expect(await signer()).toBe(old.kid);

  const [only] = await rotate('--revoke');
  await published([only.kid]);
  expect(await signer()).toBe(only.kid);
  await server.stop();
}, 60_000);

describe.each(ENGINES)('reseal on %s', (engine) => {
  it('lets the old secret go, and names what no secret opens', async ({ onTestFinished }) => {
    const url = storeUrl(engine);
    const store = await openStore(url);
    onTestFinished(() => store.close());
    const [before, after] = [new Keyring([SECRET]), new Keyring([NEW_SECRET])];
    const withApp = (id, keyring) => {
      const totp = { id, secret: keyring.seal('totp', `key of ${id}`), lastStep: 7 };
      return saveAccount(
        { store },
        newAccount({ id, login: id, origin: 'import', createdAt: 0, totp }),
      );
    };
    const ids = Array.from({ length: 250 }, (_, index) => `person-${index}`);
    await Promise.all(ids.map((id) => withApp(id, before)));
    const client = { client_id: 'shop', client_secret: 'of the shop', tenant: 'north' };
    await storeClient({ store, keyring: before }, client);
    const keys = await signingKeys(store, [SECRET]);
    const config = writeSettings({ issuer: 'https://id.example.com', store: url });
    const reseal = (secret) =>
      runCli(['keys', 'reseal', '--json', '-c', config], { env: { OIDC_PASSKEYS_SECRET: secret } });

    const { stdout } = await reseal(`${NEW_SECRET},${SECRET}`);

    expect(JSON.parse(stdout)).toEqual({
      signingKeys: 1,
      totpSecrets: 250,
      clientSecrets: 1,
      unreadable: [],
    });
    expect(await signingKeys(store, [NEW_SECRET])).toEqual(keys);
    expect(await findStoredClient({ store, keyring: after }, 'shop')).toMatchObject(client);
    expect(
      (await clientDocuments({ store }).list({ group: 'north', limit: 9 })).items,
    ).toHaveLength(1);
    for (const id of ids) {
      const { totp } = (await accountDocuments({ store }).getByKey(`login:${id}`)).data;
      expect([after.open('totp', totp.secret), totp.lastStep]).toEqual([`key of ${id}`, 7]);
    }

    await withApp('late', before);
    const again = await reseal(NEW_SECRET);
    expect(again.status).toBe(1);
    expect(again.stderr).toMatch(/account late; add the older secret/);
  });
});
