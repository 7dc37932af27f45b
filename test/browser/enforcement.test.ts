import { X509Certificate } from 'node:crypto';
import { decodeAttestationObject } from '@simplewebauthn/server/helpers';
import { describe, expect, test } from 'vitest';
import { DAY } from '../../src/runtime/clock.js';
import { control, openPage, plugIn, press } from '../support/browser.js';
import {
  alertOf,
  enrolApp,
  keepCodes,
  PATIENT,
  pressCeremony,
  shown,
  startAfresh,
  startAt,
  suitePages,
  typePassword,
} from '../support/browser-steps.js';
import { HAS_CHROMIUM } from '../support/chromium.js';
import { addTenant, keyMaker, rootFiles } from '../support/enforcing.js';
import { INVALID_GRANT, MUST_ENROL, storedAccount, TOLD } from '../support/outcomes.js';
import { passwordPerson, wait } from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { listen } from '../support/site.js';
import { suiteSite } from '../support/suite-site.js';

async function attestedSample() {
  const made = await navigator.credentials.create({
    publicKey: {
      challenge: new Uint8Array(16),
      rp: { name: 'Sample' },
      user: { id: new Uint8Array(16), name: 'sample', displayName: '' },
      pubKeyCredParams: [{ type: 'public-key', alg: -7 }],
      attestation: 'direct',
    },
  });
  return made.toJSON().response.attestationObject;
}

/** Chromium's virtual authenticators all attest with one key, whose certificate can be a root. */
async function chromiumRoot(chromium) {
  const blank = await listen((_, response) => response.end('A page'));
  const page = await openPage(chromium);
  await page.goto(blank.origin, PATIENT);
  await plugIn(page, 'touch-only');
  const sample = Buffer.from(await page.evaluate(attestedSample), 'base64url');
  await Promise.all([page.context().close(), blank.close()]);
  const [certificate] = decodeAttestationObject(sample).get('attStmt').get('x5c');
  return new X509Certificate(certificate).toString();
}

describe.skipIf(!HAS_CHROMIUM)('enforcement in Chromium', PATIENT, () => {
  const pages = suitePages();
  const rootFile = rootFiles();
  const trusting = (root) =>
    suiteSite(async () => ({ attestation: { roots: [await rootFile(await root())] } }));
  const site = trusting(() => chromiumRoot(pages.chromium));
  const wary = trusting(async () => (await keyMaker()).pem);

  test('a member is reminded, then loses the old refresh token and has to enrol', async () => {
    const tenant = await addTenant(site);
    const person = await tenant.admit(await passwordPerson(site));
    await tenant.enforce({ level: 'mfa' }, 3);

    const page = await pages.open();
    const reminded = await startAt(page, site.app, OFFLINE);
    await typePassword(page, person);
    await page.getByText(`${tenant.name} requires it from`).waitFor();
    await press(page, 'Not now');
    const tokens = await site.app.refresh(await reminded.tokens());
    expect(tokens.claims()).toMatchObject(TOLD.password);

    wait(3 * DAY);
    await expect(site.app.refresh(tokens)).rejects.toMatchObject(INVALID_GRANT);
    const forced = await startAt(page, site.app);
    await typePassword(page, person);
    await shown(page, MUST_ENROL);
    expect(await control(page, 'Not now').count()).toBe(0);
    await enrolApp(page);
    expect(await forced.claims()).toMatchObject(TOLD.code);
  });

  async function atHardwareEnrolment(at) {
    const person = await (await addTenant(at, { level: 'phrh' })).admit(await passwordPerson(at));
    const page = await pages.open();
    const signIn = await startAt(page, at.app);
    await typePassword(page, person);
    await shown(page, MUST_ENROL);
    return { person, page, signIn };
  }

  test('a synced passkey is refused with the reason, and an attested key reaches phrh', async () => {
    const { page, signIn } = await atHardwareEnrolment(site);
    const synced = await plugIn(page, 'passkey', { defaultBackupEligibility: true });
    await pressCeremony(page, 'Add a passkey');
    expect(await alertOf(page)).toMatch(/can be synced/);
    await synced.unplug();

    await plugIn(page, 'passkey', { transport: 'usb' });
    await pressCeremony(page, 'Add a passkey');
    await keepCodes(page);
    expect(await signIn.claims()).toMatchObject(TOLD.attestedPasskey);

    const again = await startAfresh(page, site.app);
    await pressCeremony(page, 'Sign in with a passkey');
    expect(await again.claims()).toMatchObject(TOLD.attestedPasskey);
  });

  test('a key that no trusted root attests is refused with the reason', async () => {
    const { page, person } = await atHardwareEnrolment(wary);
    await plugIn(page, 'passkey', { transport: 'usb' });
    await pressCeremony(page, 'Add a passkey');
    expect(await alertOf(page)).toMatch(/did not prove its make and model/);
    expect((await storedAccount(wary, person)).keys).toEqual([]);
  });
});
