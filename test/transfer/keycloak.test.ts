import { describe, expect, it } from 'vitest';
import { totpCode } from '../../src/testing/index.js';
import {
  afterPasskey,
  afterPassword,
  newPasskey,
  newSecurityKey,
  PASSWORD,
  setUpApp,
} from '../support/people.js';
import { accountsIn, importInto, loginsIn, newCore, newSite } from './importing.js';
import { ARGON2, OTP_KEY, other, otp, pbkdf2, realm, user, webauthn } from './keycloak-realm.js';

const ROBIN = { login: 'robin', password: PASSWORD };
const PASSKEY = 'webauthn-passwordless';
const ELSEWHERE = {
  webAuthnPolicyRpId: 'old.example',
  webAuthnPolicyPasswordlessRpId: 'old.example',
};

describe('people from Keycloak', { timeout: 120_000 }, () => {
  it('sign in with each of its hashes, as the same subject', async () => {
    const site = await newSite();
    const hashes = [ARGON2, pbkdf2('pbkdf2', 'sha1'), pbkdf2(), pbkdf2('pbkdf2-sha512', 'sha512')];
    await importInto(site.core, realm(hashes.map((hash, n) => user(`u${n}`, [hash]))));
    for (const n of hashes.keys()) {
      const browser = await afterPassword(site.app, { login: `u${n}`, password: PASSWORD });
      expect((await browser.claims()).sub).toBe(`u${n}-id`);
    }
  });

  it.each([
    [{ algorithm: 'HmacSHA512', digits: 8, period: 60 }, '&algorithm=sha512&digits=8&period=60'],
    [{ value: OTP_KEY, secretEncoding: 'BASE32' }, ''],
  ])('keep an app with its own settings: %j', async (settings, query) => {
    const site = await newSite();
    await importInto(site.core, realm([user('robin', [pbkdf2(), otp(settings)])]));
    const browser = await afterPassword(site.app, ROBIN);
    await browser.press('Verify', { code: totpCode(`otpauth://totp/?secret=${OTP_KEY}${query}`) });
    expect((await browser.claims()).amr).toEqual(['pwd', 'otp', 'mfa']);
  });

  it('keep a passkey with its user handle and counter, and no claim about its kind', async () => {
    const site = await newSite();
    const passkey = newPasskey(site, { counter: 9 });
    const credentials = [webauthn(PASSKEY, { authenticator: passkey })];
    const { notes } = await importInto(site.core, realm([user('robin', credentials)]));
    expect(notes).toContainEqual(expect.stringContaining('localhost is assumed'));
    const [{ keys }] = await accountsIn(site.core);
    expect(keys).toMatchObject([{ counter: 9, attested: false }]);
    expect(keys[0]).not.toHaveProperty('backupEligible');

    const copy = newPasskey(site, { credentials: [{ ...passkey.credentials[0], counter: 3 }] });
    expect((await afterPasskey(site.app, { passkey: copy })).alert).toBeDefined();
    const browser = await afterPasskey(site.app, { passkey });
    expect(await browser.claims()).toMatchObject({ sub: 'robin-id', acr: 'phr' });
  });

  describe('with a security key and no app', () => {
    async function imported() {
      const site = await newSite();
      const key = newSecurityKey(site);
      const credentials = [pbkdf2(), webauthn('webauthn', { authenticator: key })];
      await importInto(site.core, realm([user('robin', credentials)]));
      return async () => (await afterPassword(site.app, ROBIN)).ceremony('Use security key', key);
    }

    it('keep it as the second step, and may decline the fallback', async () => {
      const signIn = await imported();
      const browser = await signIn();
      expect(browser.title).toBe('Add a fallback for your security key');
      await browser.press('Not now');
      expect((await browser.claims()).amr).toEqual(['pwd', 'pop', 'user', 'mfa']);
      expect((await (await signIn()).claims()).acr).toBe('phr');
    });

    it('get recovery codes with the fallback, and are not asked again', async () => {
      const signIn = await imported();
      const person = await setUpApp({ browser: await signIn() });
      expect(person.codes).toHaveLength(10);
      expect((await person.browser.claims()).acr).toBe('phr');
      expect((await (await signIn()).claims()).acr).toBe('phr');
    });
  });

  it('keep their profile, and stay suspended if they were disabled', async () => {
    const site = await newSite();
    const profile = {
      email: 'R@example.com',
      emailVerified: true,
      firstName: 'Robin',
      lastName: 'de Vries',
    };
    const fields = { ...profile, enabled: false, attributes: { locale: ['de'] } };
    await importInto(site.core, realm([user('robin', [pbkdf2()], fields)]));
    expect(await accountsIn(site.core)).toMatchObject([
      {
        email: 'r@example.com',
        name: 'Robin de Vries',
        givenName: 'Robin',
        familyName: 'de Vries',
        locale: 'de',
        suspended: true,
      },
    ]);
    expect((await afterPassword(site.app, ROBIN)).param('code')).toBeNull();
  });
});

describe('what cannot be carried over', () => {
  const [password, hotp] = [pbkdf2(), otp({ subType: 'hotp' })];
  const [key, passkey] = [webauthn('webauthn'), webauthn(PASSKEY)];
  const broken = webauthn('webauthn', { credentialPublicKey: 'AAAA' });
  const federated = { federatedIdentities: [{ identityProvider: 'corporate' }] };

  it.each([
    ['HOTP', [password, hotp], 'weaker protection: counter-based'],
    ['HOTP beside a passkey', [password, hotp, passkey], 'weaker protection: counter-based'],
    ['an unknown kind', [password, other('sms')], 'weaker protection: "sms"'],
    ['recovery codes', [password, other('recovery-authn-codes')], 'weaker protection: recovery'],
    ['a damaged key', [password, broken], 'weaker protection: a WebAuthn key is damaged'],
    ['a short OTP secret', [password, otp({ value: 'hunter2' })], 'weaker protection: the TOTP'],
    ['an OTP that the file lacks', [password], 'lacks the OTP secret', { totp: true }],
    ['a key of another RP ID', [password, key], 'weaker.*"old.example"', {}, ELSEWHERE],
    ['a passkey of another RP ID', [password, passkey], 'weaker.*"old.example"', {}, ELSEWHERE],
    ['nothing but such a passkey', [passkey], 'no way in.*"old.example"', {}, ELSEWHERE],
    ['an unknown hash', [pbkdf2('md5'), otp()], 'no way in: the hash algorithm "md5"'],
    ['a plain password', [{ type: 'password', value: 'hunter2' }], 'no way in'],
    ['a password in LDAP', [otp()], 'no way in.*federated', { federationLink: 'ldap' }],
    ["another provider's sign-in", [], 'no way in.*another provider', federated],
    ['credentials that are no list', 'hunter2', 'credentials is not as expected'],
  ])('refuses the account: %s', async (_, credentials, cause, fields = {}, settings = {}) => {
    const core = await newCore();
    const file = realm([user('sam', [password]), user('robin', credentials, fields)], settings);
    const line = file.split('\n').findIndex((text) => text.includes('"robin-id"'));
    const result = await importInto(core, file);
    expect(result.refusals).toEqual([expect.stringMatching(`^${line}: .*${cause}`)]);
    expect(JSON.stringify(result)).not.toContain('hunter2');
    expect(await loginsIn(core)).toEqual(['sam']);
  });

  it.each([
    ['a second app', [password, otp(), otp()], 'one authenticator app'],
    ['HOTP beside a key', [password, hotp, key], 'HOTP'],
    ['recovery codes', [password, otp(), other('recovery-authn-codes')], 'recovery codes'],
    ['a key of another RP ID', [password, otp(), key], '"old.example"', {}, ELSEWHERE],
    ['an unknown hash beside a passkey', [pbkdf2('md5'), passkey], '"md5"'],
    ["another provider's sign-in", [password], 'another provider', federated],
    ['a pending action', [password], 'to be changed', { requiredActions: ['UPDATE_PASSWORD'] }],
  ])('is named when protection holds: %s', async (_, credentials, cause, fields = {}, own = {}) => {
    const file = realm([user('robin', credentials, fields)], own);
    const { imported, findings } = await importInto(await newCore(), file);
    expect(imported.accounts).toBe(1);
    expect(findings.filter(({ login }) => login === 'robin')).toMatchObject([
      { type: 'note', message: expect.stringContaining(cause) },
    ]);
  });

  it('leaves a service account, and refuses users kept elsewhere', async () => {
    const robot = user('service-account-api', [], { serviceAccountClientId: 'api' });
    const file = realm([robot], { federatedUsers: [{ id: 'f:ldap:robin' }] });
    const { imported, notes, refusals } = await importInto(await newCore(), file);
    expect(imported.accounts).toBe(0);
    expect(notes).toContainEqual(expect.stringContaining('the service account of "api"'));
    expect(refusals).toEqual([expect.stringMatching(/^4: .*federated/)]);
  });
});

describe("Keycloak's other files", () => {
  it('takes the RP ID of a users file from the realm file beside it', async () => {
    const neighbour = async (name) => name === 'moving-realm.json' && realm([], ELSEWHERE);
    const file = realm([user('robin', [webauthn(PASSKEY)])]);
    const { refusals } = await importInto(await newCore(), file, { neighbour });
    expect(refusals).toEqual([expect.stringContaining('"old.example"')]);
  });

  it('asks which of several realms is meant', async () => {
    const core = await newCore();
    const file = `[${realm([user('admin', [])], { realm: 'master' })},${realm([user('robin', [])])}]`;
    await expect(importInto(core, file)).rejects.toThrow(/--realm.*"master", "moving"/);
    await importInto(core, file, { realm: 'moving' });
    expect(await loginsIn(core)).toEqual(['robin']);
  });

  it.each([
    [realm([]), 'has no users'],
    [realm([user('robin', [otp()])]).slice(0, -90), 'damaged or cut short'],
    ['{"name":"package"}', 'no export of Keycloak'],
  ])('says why one cannot be used', async (file, cause) => {
    await expect(importInto(await newCore(), file)).rejects.toThrow(cause);
  });
});
