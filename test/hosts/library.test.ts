import { generateRegistrationOptions, verifyRegistrationResponse } from '@simplewebauthn/server';
import { describe, expect, test } from 'vitest';
import { ACR, createPasskeys, openStore, RefusedError, SetupError } from '../../src/index.js';
import { totpCode } from '../../src/testing/index.js';
import { newPasskey, newSecurityKey } from '../support/people.js';
import { SECRET } from '../support/site.js';
import { storeUrl } from '../support/stores.js';
import { Visitor } from '../support/visitor.js';
import { hostPeople, signIn, startHost } from './host.js';

const ROBIN = 'user-0';
const BASE32 = 'JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP';
const APP = `otpauth://totp/Shop:robin?secret=${BASE32}`;

async function start() {
  const { people, directory } = hostPeople();
  return Object.assign(await startHost({ directory }), { people });
}

/** What a host that used SimpleWebAuthn has in its table. That library makes up the user handle. */
async function enrolledAtHost({ issuer }, authenticator, kind) {
  const rpID = 'localhost';
  const residentKey = kind === 'passkey' ? 'required' : 'discouraged';
  const options = await generateRegistrationOptions({
    rpID,
    rpName: 'Shop',
    userName: 'robin',
    authenticatorSelection: { residentKey },
  });
  const { registrationInfo } = await verifyRegistrationResponse({
    response: authenticator.create(options),
    expectedChallenge: options.challenge,
    expectedOrigin: issuer,
    expectedRPID: rpID,
    requireUserVerification: false,
  });
  return { ...registrationInfo.credential, kind };
}

const refused = (call, code, message = /./) =>
  expect(call).rejects.toMatchObject({
    constructor: RefusedError,
    code,
    message: expect.stringMatching(message),
  });
const methodsOf = async ({ passkeys }, id = ROBIN) =>
  (await passkeys.admin.showAccount({ id })).methods;

describe('imported factors', () => {
  test('sign their owner in: a passkey, and an app or a security key as the second step', async () => {
    const host = await start();
    const [passkey, key] = [newPasskey(host), newSecurityKey(host)];
    const credentials = [
      await enrolledAtHost(host, passkey, 'passkey'),
      await enrolledAtHost(host, key, 'security-key'),
    ];
    expect(await host.passkeys.importFactors(ROBIN, { totp: BASE32, credentials })).toEqual({
      imported: 3,
      skipped: 0,
    });

    const byPasskey = await (await host.visit()).ceremony('Sign in with a passkey', passkey);
    expect(await byPasskey.claims()).toMatchObject({ sub: ROBIN, acr: 'phr' });
    const byKey = await (await signIn(await host.visit())).ceremony('Use security key', key);
    expect((await byKey.claims()).amr).toEqual(['pwd', 'pop', 'user', 'mfa']);
    const byApp = await (await signIn(await host.visit())).press('Use your authenticator app');
    expect((await (await byApp.press('Verify', { code: totpCode(APP) })).claims()).acr).toBe(
      ACR.mfa,
    );
  });

  test('hold a passkey to its user handle, once that is known', async () => {
    const host = await start();
    const passkey = newPasskey(host);
    await host.passkeys.importFactors(ROBIN, {
      credentials: [await enrolledAtHost(host, passkey, 'passkey')],
    });
    const answered = async () => (await host.visit()).ceremony('Sign in with a passkey', passkey);
    await (await answered()).tokens();
    passkey.credentials[0].userHandle = 'b3RoZXI';
    expect((await answered()).status).toBe(400);
  });

  test.each([
    ['a URI', `${APP}&digits=8&algorithm=SHA256`, `${APP}&digits=8&algorithm=SHA256`],
    [
      'base32 as people copy it',
      { secret: 'jbsw y3dp ehpk 3pxp', period: 60, algorithm: null },
      'otpauth://totp/x?secret=JBSWY3DPEHPK3PXP&period=60',
    ],
    [
      'bytes',
      Buffer.from('12345678901234567890'),
      'otpauth://totp/x?secret=GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ',
    ],
  ])('take an app as %s', async (_, totp, uri) => {
    const host = await start();
    await host.passkeys.importFactors(ROBIN, { totp });
    const browser = await (await signIn(await host.visit())).press('Verify', {
      code: totpCode(uri),
    });
    expect((await browser.claims()).acr).toBe(ACR.mfa);
  });

  test('are added once, replace nothing, and do not come back once they are removed', async () => {
    const host = await start();
    const passkey = newPasskey(host);
    const row = await enrolledAtHost(host, passkey, 'passkey');
    const asText = {
      ...row,
      publicKey: Buffer.from(row.publicKey).toString('base64'),
      counter: '0',
      name: null,
    };
    const factors = { totp: BASE32, credentials: [row, asText] };
    const answers = await Promise.all(
      [1, 2, 3].map(() => host.passkeys.importFactors(ROBIN, factors)),
    );
    expect(answers.map(({ imported }) => imported).sort()).toEqual([0, 0, 2]);
    expect(await host.passkeys.importFactors(ROBIN, { totp: 'A'.repeat(32) })).toEqual({
      imported: 0,
      skipped: 1,
    });

    const browser = await (await host.visit()).ceremony('Sign in with a passkey', passkey);
    await (await browser.open(`${host.issuer}/account`)).press('Remove Imported');
    await browser.post(browser.url, { csrf: browser.csrf });
    expect(await host.passkeys.importFactors(ROBIN, factors)).toEqual({ imported: 0, skipped: 3 });
    expect(await methodsOf(host)).toEqual(['password', 'totp']);
  });

  test('are refused all together, with the field and no secret, if one is wrong', async () => {
    const host = await start();
    const row = await enrolledAtHost(host, newPasskey(host), 'passkey');
    const { importFactors } = host.passkeys;
    const wrong = [
      [{ totp: 'secret-1' }, /^totp: the TOTP secret is not [^-]*$/],
      [{ totp: { secret: BASE32, digits: 5 } }, /^totp: .*digits/],
      [
        { totp: BASE32, credentials: [{ ...row, publicKey: 'AAAA' }] },
        /^credentials\.0\.publicKey: give a COSE key/,
      ],
      [
        { credentials: [row, { ...row, kind: undefined }] },
        /^credentials\.1\.kind: give passkey or/,
      ],
      [{ credential: [row] }, /^credential: there is no such field/],
    ];
    for (const [factors, message] of wrong)
      await refused(importFactors(ROBIN, factors), 'invalid', message);
    await refused(importFactors(0, {}), 'invalid', /^id/);
    await refused(importFactors('nobody', { totp: BASE32 }), 'no-such-account');
    const many = Array.from({ length: 21 }, (_, n) => ({ ...row, id: Uint8Array.of(n) }));
    await refused(importFactors(ROBIN, { credentials: many }), 'too-many-keys');
    await importFactors('user-1', { totp: '', credentials: [{ ...row, aaguid: '' }] });
    await refused(importFactors(ROBIN, { totp: BASE32, credentials: [row] }), 'key-of-another');
    expect(await methodsOf(host)).toEqual(['password']);
  });
});

describe('the admin operations', () => {
  async function withNorth() {
    const host = await start();
    const { admin } = host.passkeys;
    for (const slug of ['north', 'south']) await admin.createTenant({ slug, name: slug });
    const { url } = await admin.invite({ slug: 'north', role: 'admin' });
    const browser = await signIn(await host.visit());
    await (await browser.open(url)).press('Accept invitation');
    return Object.assign(host, { admin, browser });
  }

  test("take the path's fields beside the body's, and answer as the API does", async () => {
    const { admin, ...host } = await withNorth();
    await admin.createGroup({ slug: 'north', name: 'Sales' });
    await admin.addToGroup({ slug: 'north', group: 'Sales', id: ROBIN });
    await admin.renameGroup({ slug: 'north', group: 'Sales', name: 'Deals' });
    expect(await admin.listMembers({ slug: 'north', limit: 1 })).toMatchObject({
      items: [{ login: 'robin', groups: ['Deals'] }],
      next: null,
    });
    await admin.savePolicy({ slug: 'north', level: 'mfa' });
    expect((await signIn(await host.visit())).controls).toContain('Set up authenticator app');
    expect(
      (await admin.listEvents()).items.find(({ type }) => type === 'tenant-created').actor,
    ).toBe('the host');
    let csv = '';
    for await (const part of (await admin.exportMembers({ slug: 'north' })).csv) csv += part;
    expect(csv).toContain('"robin"');
  });

  test('reject with the code and the cause', async () => {
    const { admin } = await withNorth();
    await refused(admin.createTenant({ slug: 'north', name: 'Again' }), 'slug-taken');
    await refused(admin.showTenant(), 'invalid', /^slug/);
    await refused(admin.savePolicy({ slug: 'north', levl: 'mfa' }), 'invalid', /^levl/);
    await expect(admin.savePolicies({})).rejects.toThrow('there is no operation savePolicies');
    expect(JSON.stringify(await admin)).toBe('{}');
  });

  test('of a tenant reach no further than its token', async () => {
    const north = (await withNorth()).passkeys.adminOf('north');
    expect((await north.listMembers({ slug: 'north' })).items).toHaveLength(1);
    await refused(north.listMembers({ slug: 'south' }), 'no-such-tenant');
    await refused(north.issueRecoveryLink({ id: ROBIN }), 'operator-only');
  });

  test('say that they need a provider', async () => {
    const store = await openStore(storeUrl());
    const passkeys = await createPasskeys({ issuer: 'http://localhost', store, secrets: [SECRET] });
    await expect(passkeys.admin.listTenants()).rejects.toThrow(SetupError);
    await expect(passkeys.forget(ROBIN)).rejects.toThrow(/^forget: call `passkeys.mount/);
    await passkeys.close();
  });

  test('forget a deleted person, even a last admin, with their keys and tokens', async () => {
    const { admin, passkeys, people, browser, ...host } = await withNorth();
    const credentials = [await enrolledAtHost(host, newPasskey(host), 'passkey')];
    await passkeys.importFactors(ROBIN, { credentials });
    const tokens = await (
      await browser.visit(host.app, { scope: 'openid offline_access', prompt: 'consent' })
    ).tokens();
    const { url } = await admin.issueRecoveryLink({ id: ROBIN });
    await refused(passkeys.forget(ROBIN), 'still-in-directory');

    const robin = people.get(ROBIN);
    people.delete(ROBIN);
    expect([await passkeys.forget(ROBIN), await passkeys.forget(ROBIN)]).toEqual([true, false]);
    expect((await admin.listMembers({ slug: 'north' })).items).toEqual([]);
    people.set(ROBIN, robin);
    expect((await new Visitor().open(url)).title).toBe('This link no longer works');
    await expect(host.app.refresh(tokens)).rejects.toMatchObject({ error: 'invalid_grant' });
    expect((await browser.visit(host.app, { prompt: 'none' })).param('error')).toBe(
      'login_required',
    );
    expect(await passkeys.importFactors(ROBIN, { credentials })).toMatchObject({ imported: 1 });
  });
});
