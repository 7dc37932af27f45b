import { afterEach, describe, expect, test, vi } from 'vitest';
import { updateAccount } from '../../src/accounts/repository.js';
import { DAY } from '../../src/runtime/clock.js';
import { apiOf, OPERATOR_TOKEN } from '../admin/operator.js';
import { attestationCa } from '../support/attestation-ca.js';
import { addTenant, rootFiles } from '../support/enforcing.js';
import { metadataOf } from '../support/fido-metadata.js';
import { startNodes } from '../support/nodes.js';
import {
  giveCode,
  INVALID_GRANT,
  MUST_ENROL,
  silentError,
  storedAccount,
  TOLD,
} from '../support/outcomes.js';
import {
  afterPasskey,
  afterPassword,
  appPerson,
  newPasskey,
  newSecurityKey,
  openAccount,
  passwordPerson,
  saveCodes,
  wait,
} from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';

afterEach(() => vi.useRealTimers());

const MODEL = 'cb69481e-8ff7-4039-93ec-0a2729a154a8';
const SPARE = 'ee882879-721c-4913-9775-3dfcce97072a';
const PHRH = { level: 'phrh' };
const LISTED = { level: 'phr', keys: { aaguids: [MODEL] } };
const BOUND = { level: 'phr', keys: { deviceBound: true } };
const SOFTWARE = { keyProtection: ['software'] };
const REVOKED = { status: 'REVOKED' };

const maker = await attestationCa();
const [batch, u2fBatch] = [await maker.issue(), await maker.issue()];
const file = rootFiles();
const makersRoot = await file(maker.pem);
const strangersRoot = await file((await attestationCa()).pem);

/** The options under which the metadata lists a good model, and these. */
async function listing(models, roots = [], nextUpdate?) {
  const all = [{ aaguid: SPARE }, ...models].map((model) => ({ root: maker.pem, ...model }));
  return { attestation: { roots, metadata: await file(metadataOf(all, nextUpdate)) } };
}
const saying = (said = {}, roots = []) =>
  listing(
    [
      { aaguid: MODEL, ...said },
      { u2f: u2fBatch, ...said },
    ],
    roots,
  );
const provider = { features: { introspection: { enabled: true } } };
const start = async (options) =>
  startNodes({ adminToken: OPERATOR_TOKEN, provider, ...(await options) });

/** Adds a passkey inside a sign-in, because of a tenant's policy. */
async function enrol(site, policy) {
  const tenant = await addTenant(site, policy);
  const person = await tenant.admit(await passwordPerson(site));
  person.passkey = newPasskey(site, { attestation: batch, aaguid: MODEL });
  person.browser = await afterPassword(site.app, person, OFFLINE);
  await person.browser.ceremony('Add a passkey', person.passkey);
  await saveCodes(person);
  return { ...person, tenant };
}

async function enrolU2f(site, attestation = u2fBatch) {
  const person = { ...(await appPerson(site)), key: newSecurityKey(site, { attestation }) };
  const browser = await afterPassword(site.app, person, { acr_values: 'phrh' });
  await (await giveCode(browser, person)).ceremony('Add a security key', person.key);
  return { ...person, browser };
}

const toldOfPasskey = async (site, person) => (await afterPasskey(site.app, person)).claims();
async function toldOfU2f(site, person) {
  const browser = await afterPassword(site.app, person);
  return (await browser.ceremony('Use security key', person.key)).claims();
}

describe('a model that the metadata does not call hardware', () => {
  test.each([
    [SOFTWARE, TOLD.passkey],
    [{ keyProtection: ['software', 'hardware'] }, TOLD.passkey],
    [{ keyProtection: ['remote_handle'] }, TOLD.passkey],
    [{ keyProtection: ['sync_fabric', 'secure_element'] }, TOLD.passkey],
    [{ keyProtection: 'software' }, TOLD.passkey],
    [{ multiDeviceCredentialSupport: 'implicit' }, TOLD.passkey],
    [{ multiDeviceCredentialSupport: 'explicit' }, TOLD.attestedPasskey],
    [{ keyProtection: ['tee'] }, TOLD.attestedPasskey],
    [{ keyProtection: ['hardware', 'remote_handle'] }, TOLD.attestedPasskey],
  ])('gives phr and no hwk, where hardware gives phrh: %j', async (said, told) => {
    const site = await start(saying(said));
    const person = await enrol(site, LISTED);
    expect(await person.browser.claims()).toMatchObject(told);
    expect(await toldOfPasskey(site, person)).toMatchObject(told);
  });

  test.each([PHRH, BOUND])('is refused under %j, though a root vouches for it', async (policy) => {
    const site = await start(saying(SOFTWARE, [makersRoot]));
    const person = await enrol(site, policy);
    expect(person.browser.alert).toMatch(/does not keep its keys in hardware/);
    expect((await storedAccount(site, person)).keys).toEqual([]);
  });

  test('is not cleared by a second entry', async () => {
    const site = await start(listing([{ aaguid: MODEL, ...SOFTWARE }, { aaguid: MODEL }]));
    expect((await enrol(site, PHRH)).browser.alert).toMatch(/in hardware/);
  });

  test.each([
    [SOFTWARE, /in hardware/],
    [REVOKED, /did not prove/],
  ])('cannot shed %j by speaking U2F', async (said, reason) => {
    const site = await start(saying(said, [makersRoot]));
    const { browser } = await enrolU2f(site, await maker.issue({ aaguid: MODEL }));
    expect(browser.alert).toMatch(reason);
  });
});

test('a retired model is refused with the reason, though a root vouches for it', async () => {
  const site = await start(saying({ status: 'RETIRED' }, [makersRoot]));
  expect((await enrol(site, PHRH)).browser.alert).toMatch(/revoked or retired/);
});

describe.each([
  ['is revoked', () => saying(REVOKED, [makersRoot])],
  ['is retired', () => saying({ status: 'RETIRED' })],
  ['turns out to be software', () => saying(SOFTWARE)],
  ['leaves the metadata', () => listing([])],
  ['loses its root', () => listing([], [strangersRoot])],
])('a model that %s after enrolment', (_, later) => {
  test('gives phr in new sign-ins and live sessions, and its phrh tokens end', async () => {
    const site = await start(saying());
    const person = await enrol(site, PHRH);
    await person.tenant.enforce({ level: 'single' });
    const tokens = await person.browser.tokens();
    await site.restart();
    expect((await site.app.refresh(tokens)).claims()).toMatchObject(TOLD.attestedPasskey);
    expect(await site.app.introspect(tokens.access_token)).toMatchObject({ acr: 'phrh' });

    await site.restart(await later());
    for (const token of [tokens.access_token, tokens.refresh_token]) {
      expect(await site.app.introspect(token)).toEqual({ active: false });
    }
    await expect(site.app.userinfo(tokens)).rejects.toMatchObject({ status: 401 });
    await expect(site.app.refresh(tokens)).rejects.toMatchObject(INVALID_GRANT);
    expect(await silentError(person.browser, site.app, { acr_values: 'phrh' })).not.toBeNull();
    expect(await (await person.browser.visit(site.app)).claims()).toMatchObject(TOLD.passkey);
    expect(await toldOfPasskey(site, person)).toMatchObject(TOLD.passkey);
  });

  test('gives phr as a U2F key', async () => {
    const site = await start(saying());
    const person = await enrolU2f(site);
    expect(await toldOfU2f(site, person)).toMatchObject(TOLD.attestedKey);
    await site.restart(await later());
    expect(await toldOfU2f(site, person)).toMatchObject(TOLD.securityKey);
  });

  test('shows to admins, and its owner hears why and enrols another key', async () => {
    const site = await start(saying());
    const person = await enrol(site, PHRH);
    const members = `GET /tenants/${person.tenant.slug}/members`;
    const member = async () => (await apiOf(site, OPERATOR_TOKEN)(members)).body.items[0];
    expect(await member()).toMatchObject({ compliant: true, weakestLevel: 'phrh' });
    await site.restart(await later());
    expect(await member()).toMatchObject({ compliant: false, weakestLevel: 'phr' });

    const browser = await afterPasskey(site.app, person);
    expect(browser.title).toBe(MUST_ENROL);
    await browser.ceremony('Add a passkey', person.passkey);
    expect(browser.alert).toMatch(/revoked or retired|in hardware|did not prove/);
    await browser.ceremony(
      'Add a passkey',
      newPasskey(site, { attestation: batch, aaguid: SPARE }),
    );
    expect(await browser.claims()).toMatchObject(TOLD.attestedPasskey);
  });
});

describe('a key that was attested', () => {
  test('takes a token with it that says hwk, though its app asked only for phr', async () => {
    const site = await start(saying());
    const person = await enrol(site, PHRH);
    await person.tenant.enforce({ level: 'single' });
    const browser = await afterPasskey(site.app, person, { ...OFFLINE, acr_values: 'phr' });
    const tokens = await browser.tokens();
    expect(tokens.claims()).toMatchObject({ acr: 'phr', amr: TOLD.attestedPasskey.amr });
    await site.restart(await saying(REVOKED));
    await expect(site.app.refresh(tokens)).rejects.toMatchObject(INVALID_GRANT);
  });

  test('no longer counts as an approved model once that is revoked', async () => {
    const site = await start(saying());
    const person = await enrol(site, LISTED);
    await site.restart(await saying(REVOKED));
    expect((await afterPasskey(site.app, person)).title).toBe(MUST_ENROL);
  });

  test('is judged in the session that removed it too', async () => {
    const site = await start(saying());
    const person = await enrol(site, PHRH);
    await person.tenant.enforce({ level: 'single' });
    const browser = await openAccount(site, person.browser);
    const remove = browser.page.querySelector('[href*="/remove"], [action*="/remove"]');
    const path = remove.getAttribute('href') ?? remove.getAttribute('action');
    await browser.post(path, { csrf: browser.csrf });
    expect((await storedAccount(site, person)).keys).toEqual([]);
    expect(await (await browser.visit(site.app)).claims()).toMatchObject(TOLD.attestedPasskey);
    await site.restart(await saying(REVOKED));
    expect(await (await browser.visit(site.app)).claims()).toMatchObject(TOLD.passkey);
  });

  test('keeps phrh under a renewed root, and loses it without any', async () => {
    const site = await start(saying());
    const person = await enrol(site, PHRH);
    await person.tenant.enforce({ level: 'single' });
    const renewed = await attestationCa({ keys: maker.keys });
    await site.restart({ attestation: { roots: [await file(renewed.pem)] } });
    expect(await toldOfPasskey(site, person)).toMatchObject(TOLD.attestedPasskey);
    await site.restart({ attestation: {} });
    expect(await toldOfPasskey(site, person)).toMatchObject(TOLD.passkey);
  });

  test('is judged as far as it can be when only that, and its AAGUID, were recorded', async () => {
    const site = await start(saying());
    const [person, u2f] = [await enrol(site, PHRH), await enrolU2f(site)];
    await person.tenant.enforce({ level: 'single' });
    for (const owner of [person, u2f]) {
      await updateAccount(site.core, await storedAccount(site, owner), (account) => ({
        ...account,
        keys: account.keys.map(({ attestation: _, ...key }) => key),
      }));
    }
    expect(await toldOfPasskey(site, person)).toMatchObject(TOLD.attestedPasskey);
    expect(await toldOfU2f(site, u2f)).toMatchObject(TOLD.attestedKey);

    await site.restart(await saying(REVOKED, [makersRoot]));
    expect(await toldOfPasskey(site, person)).toMatchObject(TOLD.passkey);
    expect(await toldOfU2f(site, u2f)).toMatchObject(TOLD.attestedKey);
    await site.restart(await saying(REVOKED));
    expect(await toldOfU2f(site, u2f)).toMatchObject(TOLD.securityKey);
  });
});

describe('metadata past its nextUpdate', () => {
  const warnings = ({ logs }) => logs.filter(({ message }) => message.includes('nextUpdate'));

  test('is logged once at the start, and still vouches', async () => {
    const site = await start(listing([{ aaguid: MODEL }], [], '2020-01-01'));
    expect(await (await enrol(site, PHRH)).browser.claims()).toMatchObject(TOLD.attestedPasskey);
    expect(warnings(site)).toMatchObject([{ level: 'warn', nextUpdate: '2020-01-01' }]);
    await site.restart();
    expect(warnings(site)).toHaveLength(2);
  });

  test('is logged once when the day ends while the server runs', async () => {
    const tomorrow = new Date(Date.now() + DAY).toISOString().slice(0, 10);
    const site = await start(listing([], [], tomorrow));
    await passwordPerson(site);
    expect(warnings(site)).toEqual([]);
    wait(2 * DAY);
    await passwordPerson(site);
    expect(warnings(site)).toHaveLength(1);
  });
});
