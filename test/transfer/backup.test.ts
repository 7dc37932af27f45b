import { text } from 'node:stream/consumers';
import { createRemoteJWKSet, jwtVerify } from 'jose';
import { afterEach, describe, expect, it, vi } from 'vitest';
import {
  accountDocuments,
  findClaimant,
  GROUPS,
  saveAccount,
} from '../../src/accounts/repository.js';
import {
  ensureSigningKeys,
  listSigningKeys,
  rotateSigningKeys,
  signingKeys,
} from '../../src/oidc/tokens/signing-keys.js';
import { Keyring } from '../../src/secrets/keyring.js';
import { apiTokenDocuments, issueApiToken, readApiToken } from '../../src/tenants/api-tokens.js';
import { clientDocuments, findStoredClient, storeClient } from '../../src/tenants/clients.js';
import { findTenant, tenantDocuments } from '../../src/tenants/tenant.js';
import { exportStore } from '../../src/transfer/backup/writer.js';
import { afterPasskey, afterPassword, keyPerson, newPasskey } from '../support/people.js';
import { SECRET } from '../support/site.js';
import { ALL_ENGINES, storeUrl } from '../support/stores.js';
import { signInEveryWay } from './every-factor.js';
import {
  accountsIn,
  HASH,
  importInto,
  loginsIn,
  newCore,
  newSite,
  TOTP_SECRET,
} from './importing.js';

const OTHER_SECRET = 'another-secret-of-more-than-32-characters';

const exported = (core) => text(exportStore(core).chunks);
const records = (file) =>
  file
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => JSON.parse(line));
const states = async (core) => (await listSigningKeys(core)).map(({ kid, state }) => [kid, state]);

/** Two people, one with an app, in a tenant that has a policy, a client and an API token. */
async function smallDeployment() {
  const core = await newCore();
  const rows = `kim,${HASH},,north\nrobin,${HASH},${TOTP_SECRET},north`;
  await importInto(core, `login,password_hash,totp_secret,tenant\n${rows}`);
  const policy = { level: 'mfa', maxSessionMinutes: 60 };
  await tenantDocuments(core).write('north', 1, { ...(await findTenant(core, 'north')), policy });
  await storeClient(core, { client_id: 'wiki', client_secret: 'hunter2', tenant: 'north' });
  const { token } = await issueApiToken(core, { tenant: 'north', name: 'Sync', createdAt: 1 });
  return { core, token };
}

afterEach(() => vi.useRealTimers());

it(`moves a deployment from ${[...ALL_ENGINES, 'sqlite'].join(' to ')} with every factor and token`, async () => {
  async function siteOn(engine, file) {
    const url = storeUrl(engine);
    const core = await newCore({ url });
    if (file) expect(await importInto(core, file)).toMatchObject({ findings: [] });
    return newSite({ url, provider: { jwks: await signingKeys(core.store, [SECRET]) } });
  }
  let site = await siteOn('sqlite');
  const person = await keyPerson(site);
  person.passkey = newPasskey(site);
  await person.browser.ceremony('Add a passkey', person.passkey);
  const first = await (await afterPasskey(site.app, person)).tokens();

  for (const engine of [...ALL_ENGINES.slice(1), 'sqlite']) {
    const spent = person.codes.at(-1);
    await signInEveryWay(site, person);
    const file = await exported(site.core);
    site = await siteOn(engine, file);
    expect(records(await exported(site.core))).toEqual(records(file));
    expect(await signInEveryWay(site, person)).toEqual([first.claims().sub]);
    await jwtVerify(first.id_token, createRemoteJWKSet(new URL(`${site.issuer}/jwks`)));

    const browser = await (await afterPassword(site.app, person)).press('Use a recovery code');
    expect((await browser.press('Verify', { code: spent })).alert).toBeDefined();
  }
}, 120_000);

describe('an export', () => {
  it('has no secret in the clear', async () => {
    const { core, token } = await smallDeployment();
    const [{ d }] = (await signingKeys(core.store, [SECRET])).keys;
    const file = await exported(core);
    for (const secret of [TOTP_SECRET, 'hunter2', token, d, SECRET]) {
      expect(file).not.toContain(secret);
    }
  });

  it('brings groups with their members and names, but no name that could mislead an app', async () => {
    const { core } = await smallDeployment();
    const policy = { level: 'single', forbidDeviceFlow: true };
    const north = { ...(await findTenant(core, 'north')), policy };
    await tenantDocuments(core).write('north', 2, { ...north, groups: [{ id: 'g', name: 'Ops' }] });
    const { account } = await findClaimant(core, 'kim');
    const memberships = [{ ...account.memberships[0], groupIds: ['g'] }];
    const profile = { givenName: 'Kim', familyName: 'Lee', updatedAt: 7 };
    await saveAccount(core, { ...account, ...profile, memberships });

    const [file, target] = [await exported(core), await newCore()];
    await expect(importInto(target, file.replace('"Ops"', '"Admin"'))).rejects.toThrow(/no group/);
    await importInto(target, file);
    expect(await findTenant(target, 'north')).toMatchObject({ policy, groups: [{ name: 'Ops' }] });
    const group = GROUPS.inGroup('north', 'g');
    const { items } = await accountDocuments(target).list({ group, limit: 9 });
    expect(items).toMatchObject([{ data: { login: 'kim', ...profile } }]);
  });

  it('brings policies, clients and API tokens, each in its lists, and only once', async () => {
    const { core, token } = await smallDeployment();
    const [file, target] = [await exported(core), await newCore()];
    const counts = { accounts: 2, tenants: 1, clients: 1, apiTokens: 1 };
    expect(await importInto(target, file, { dryRun: true })).toMatchObject({ imported: counts });
    expect(await importInto(target, file)).toMatchObject({ imported: counts });
    expect(await importInto(target, file)).toMatchObject({ skipped: counts, findings: [] });

    expect(await findTenant(target, 'north')).toEqual(await findTenant(core, 'north'));
    expect(await findStoredClient(target, 'wiki')).toMatchObject({ client_secret: 'hunter2' });
    expect((await readApiToken(target, token)).data).toMatchObject({ name: 'Sync' });
    const lists = await Promise.all([
      accountDocuments(target).list({ group: GROUPS.members('north'), limit: 9 }),
      clientDocuments(target).list({ group: 'north', limit: 9 }),
      apiTokenDocuments(target).list({ group: 'north', limit: 9 }),
    ]);
    expect(lists.map(({ items }) => items.length)).toEqual([2, 1, 1]);
  });

  it('leaves a tenant that is here with another policy, and says so', async () => {
    const [{ core }, target] = [await smallDeployment(), await newCore()];
    await importInto(target, 'login,tenant\nlee,north');
    expect((await importInto(target, await exported(core))).notes).toEqual([
      '2: the tenant "north" is here with other settings, which stay',
    ]);
  });

  it.each([
    ['of a newer format', (file) => file.replace('"format":1', '"format":2'), 1, 'has format 2'],
    ['cut at a line end', (file) => file.replace(/.*\n$/, ''), 6, 'cut short'],
    ['cut within a line', (file) => file.slice(0, -60), 6, 'cut short'],
    ['without one line', (file) => file.replace(/.*"kim".*\n/, ''), 6, 'had 5 records'],
    ['with a damaged policy', (file) => file.replace('"mfa"', '"mfb"'), 2, 'data.policy.level'],
    ['with another after it', (file) => file + file, 8, 'has ended'],
  ])('is refused untouched when it is %s', async (_, damage, line, cause) => {
    const [{ core }, target] = [await smallDeployment(), await newCore()];
    await expect(importInto(target, damage(await exported(core)))).rejects.toMatchObject({
      line,
      message: expect.stringContaining(cause),
    });
    expect(records(await exported(target))).toEqual([{ type: 'end', records: 0 }]);
  });

  it('is refused untouched when any part needs a secret that is not set', async () => {
    const { core } = await smallDeployment();
    const rotating = { ...core, keyring: new Keyring([OTHER_SECRET, SECRET]) };
    await storeClient(rotating, { client_id: 'wiki', client_secret: 'hunter2' });
    const file = await exported(rotating);

    const target = await newCore({ secrets: [OTHER_SECRET] });
    await expect(importInto(target, file)).rejects.toThrow('secret does not open the export');
    expect(await loginsIn(target)).toEqual([]);
    await importInto({ ...target, keyring: rotating.keyring }, file);
    expect(await loginsIn(target)).toEqual(['kim', 'robin']);
  });

  it('is not spoilt by one secret that was lost before it was made', async () => {
    const [{ core }, target] = [await smallDeployment(), await newCore()];
    const { account } = await findClaimant(core, 'robin');
    const secret = new Keyring([OTHER_SECRET]).seal('totp', TOTP_SECRET);
    await saveAccount(core, { ...account, totp: { ...account.totp, secret } });
    const { notes } = await importInto(target, await exported(core));
    expect(notes).toEqual([expect.stringContaining('no secret opens its authenticator app')]);
    expect(await accountsIn(target)).toEqual(await accountsIn(core));
  });
});

describe('signing keys that meet others', () => {
  it('are published beside those that a new server has made', async () => {
    const [{ core }, target] = [await smallDeployment(), await newCore()];
    const [[old], [own]] = await Promise.all([core, target].map(ensureSigningKeys));
    const file = await exported(core);
    expect((await importInto(target, file)).notes).toEqual([
      expect.stringContaining('has signing keys of its own'),
    ]);
    expect((await importInto(target, file)).notes).toEqual([]);
    expect(await states(target)).toEqual([
      [own.kid, 'signing'],
      [old.kid, 'retired'],
    ]);
  });

  it('do not come back to the deployment that withdrew them', async () => {
    const { core } = await smallDeployment();
    await ensureSigningKeys(core);
    const file = await exported(core);
    await rotateSigningKeys(core, { delay: 0, keepOld: 0 });
    await rotateSigningKeys(core, { delay: 0, keepOld: 0 });
    const before = await states(core);
    expect((await importInto(core, file)).notes).toEqual([expect.stringContaining('not added')]);
    expect(await states(core)).toEqual(before);
  });
});
