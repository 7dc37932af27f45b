import { pbkdf2Sync } from 'node:crypto';
import * as argon2 from '@node-rs/argon2';
import { describe, expect, it } from 'vitest';
import { findClaimant } from '../../src/accounts/repository.js';
import { findTenant, tenantDocuments } from '../../src/tenants/tenant.js';
import { totpCode } from '../../src/testing/index.js';
import { afterPassword, PASSWORD, passwordPerson } from '../support/people.js';
import { ENGINES } from '../support/stores.js';
import {
  accountsIn,
  HASH,
  importInto,
  loginsIn,
  newCore,
  newSite,
  TOTP_SECRET,
} from './importing.js';

describe('people from a table', { timeout: 120_000 }, () => {
  it('sign in with each kind of hash, which is then upgraded', async () => {
    const site = await newSite();
    const pbkdf2 = pbkdf2Sync(PASSWORD, 'salt', 1000, 32, 'sha256').toString('base64');
    const hashes = [
      HASH.replace('$2b$', '$2y$'),
      `pbkdf2_sha256$1000$salt$${pbkdf2}`,
      await argon2.hash(PASSWORD, { memoryCost: 64, timeCost: 1 }),
    ];
    const rows = hashes.map((hash, n) => `Person-${n}@Example.com,sub-${n},"${hash}"`);
    await importInto(site.core, ['email,id,password_hash', ...rows].join('\n'));
    for (const n of hashes.keys()) {
      const person = { login: `person-${n}@example.com`, password: PASSWORD };
      expect((await (await afterPassword(site.app, person)).claims()).sub).toBe(`sub-${n}`);
      const { account } = await findClaimant(site.core, person.login);
      expect(account.password.hash).toMatch(/^\$argon2id\$v=19\$m=19456,/);
    }
  });

  it.each(['First Name,Last Name', 'given_name,family_name', 'givenName,Surname'])(
    'keep the names under %s, which make up for a missing full name',
    async (headings) => {
      const core = await newCore();
      const rows = ['a,, Kim ,van  Dijk', 'b,Dr Lee,NULL,Lee', 'c,Sam,S\u0007,', 'd,,RenÃ©,'];
      const { refusals } = await importInto(core, [`login,name,${headings}`, ...rows].join('\n'));
      const names = (await accountsIn(core)).map((one) => [
        one.name,
        one.givenName,
        one.familyName,
      ]);
      expect(names).toEqual([
        ['Kim van Dijk', 'Kim', 'van Dijk'],
        ['Dr Lee', undefined, 'Lee'],
      ]);
      expect(refusals.join()).toMatch(/^4: .*control character.*5: the given_name .*encoding/);
    },
  );

  it.each([
    'jbsw y3dp ehpk 3pxp====',
    `otpauth://totp/North:robin?secret=${TOTP_SECRET}&algorithm=SHA512&digits=8&period=60`,
  ])('are asked for the code of the app that has %s', async (secret) => {
    const site = await newSite();
    await importInto(site.core, `login,password_hash,totp_secret\nrobin,${HASH},${secret}`);
    const browser = await afterPassword(site.app, { login: 'robin', password: PASSWORD });
    await browser.press('Verify', { code: totpCode(secret) });
    expect((await browser.claims()).amr).toEqual(['pwd', 'otp', 'mfa']);
  });

  it('stay shut out if they were', async () => {
    const core = await newCore();
    await importInto(core, 'login,Disabled,is_active\na,yes,1\nb,,0\nc,no,1');
    expect((await accountsIn(core)).map(({ suspended }) => suspended)).toEqual([
      true,
      true,
      undefined,
    ]);
  });
});

describe('a bad row', () => {
  it.each([
    ['password_hash', 'hunter2-hunter2', 'a plain password is never imported'],
    ['password', 'hunter2-hunter2', 'a plain password is never imported'],
    ['password_hash', HASH.replace('$04$', '$31$'), 'beyond the limit'],
    ['password_hash', '$argon2id$v=19$m=64,t=1,p=1$hunter2$hunter2', 'put quotes around'],
    ['totp_secret', 'hunter2!', 'base32'],
    ['totp_secret', `otpauth://hotp/a?secret=${TOTP_SECRET}`, 'not HOTP'],
    ['totp_secret', `otpauth://totp/a?secret=${TOTP_SECRET}&digits=5`, '6, 7 or 8 digits'],
    ['totp_secret', `otpauth://totp/a?secret=${TOTP_SECRET}&period=soon`, 'period'],
    ['totp_secret', `otpauth://totp/a?secret=${TOTP_SECRET}&algorithm=MD5`, 'algorithm'],
    ['MFA enabled', 'TRUE', 'shows a second factor'],
    ['two_factor_secret', 'hunter2', 'shows a second factor'],
    ['two_fa_secret', 'hunter2', 'shows a second factor'],
    ['encrypted_otp_secret', 'hunter2', 'shows a second factor'],
    ['google_secret', 'hunter2', 'shows a second factor'],
    ['yubikey_id', 'hunter2', 'shows a second factor'],
    ['deleted_at', '2026-01-01', 'may say that this account is shut'],
    ['status', 'banned', 'may say that this account is shut'],
    ['id', '1.23457E+17', 'a rounded number'],
    ['id', '1042.0', 'a formatted number'],
    ['id', '#NAME?', 'an error'],
    ['id', '1-Mar', 'a date'],
    ['id', 'é', 'ASCII'],
    ['name', 'RenÃ©', 'wrong encoding'],
    ['name', '\x1b[32mRobin', 'control character'],
    ['email', 'robin at example.com', 'not an email address'],
    ['email_verified', 'maybe', 'write true or false'],
    ['tenant', 'North Labs', 'not a slug'],
    ['role', 'owner', 'not member or admin'],
    ['role', 'admin', 'needs a tenant'],
  ])('is refused alone, with its line and no secret: %s %s', async (column, value, cause) => {
    const core = await newCore();
    const result = await importInto(core, `login,${column}\nsam,\nrobin,${value}\n`);
    expect(result.refusals).toEqual([expect.stringMatching(`^3: .*${cause}`)]);
    expect(JSON.stringify(result)).not.toMatch(`hunter2|${TOTP_SECRET}|${HASH.slice(-8)}`);
    expect(await loginsIn(core)).toEqual(['sam']);
  });

  it('is one that was cut short before its second factor', async () => {
    const content = `login,password_hash,totp_secret\nrobin,${HASH}`;
    const result = await importInto(await newCore(), content);
    expect(result.refusals).toEqual([expect.stringContaining('cut short')]);
  });

  it('is one whose secret is marked as not in use, which would lock its owner out', async () => {
    const content = `login,mfa_enabled,totp_secret\na,false,${TOTP_SECRET}\nb,,${TOTP_SECRET}`;
    const result = await importInto(await newCore(), content);
    expect(result.refusals).toEqual([expect.stringMatching(/^2: .*not in use/)]);
  });

  it('is not one with a failed sign-in on record', async () => {
    const content = 'login,last_failed_login\nrobin,2026-01-01';
    expect((await importInto(await newCore(), content)).refusals).toEqual([]);
  });

  it('is not one whose second factor is flagged and carried', async () => {
    const content = `login,mfa,totp_secret\na,yes,${TOTP_SECRET}\nb,no,`;
    expect((await importInto(await newCore(), content)).imported.accounts).toBe(2);
  });
});

describe('rows that claim the same', () => {
  it.each([
    ['login', `Robin,,,\nrobin,,,${TOTP_SECRET}`],
    ['id', 'robin,7,,\nkim,7,,'],
    ['verified address', 'robin,,r@example.com,\nkim,,R@example.com,'],
    ['name, as a login and as an address', 'r@example.com,,,\nkim,,r@example.com,'],
  ])('%s are both refused', async (_, rows) => {
    const core = await newCore();
    const content = `login,id,email,totp_secret,email_verified\nsam,,,\n${rows}\n`;
    const { refusals } = await importInto(core, content.replace(/(?<!verified)\n/g, ',1\n'));
    expect(refusals).toEqual([
      expect.stringMatching(/^3: .* is on line 4 too/),
      expect.stringMatching(/^4: .* is on line 3 too/),
    ]);
    expect(await loginsIn(core)).toEqual(['sam']);
  });

  it('do not let the weaker one in when the other is refused', async () => {
    const core = await newCore();
    await importInto(core, 'login,totp_secret\nrobin,\nrobin,cut!');
    expect(await loginsIn(core)).toEqual([]);
  });

  it('are one account when they are written alike', async () => {
    expect(await importInto(await newCore(), 'login\nrobin\nrobin\nrobin')).toMatchObject({
      imported: { accounts: 1 },
      skipped: { accounts: 2 },
      notes: ['3: this row repeats line 2', '4: this row repeats line 2'],
    });
  });
});

describe.each(ENGINES)('importing into %s', (engine) => {
  const file = `login,id,email,email_verified,password_hash,totp_secret,tenant
robin,7,r@example.com,1,${HASH},,north
sam,,,,${HASH},,south
kim,,,,,,north`;

  it('foretells in a dry run what it then does, and writes nothing', async () => {
    const core = await newCore({ engine });
    const dry = await importInto(core, `${file}\n,,,,,,west`, { dryRun: true });
    expect(dry).toMatchObject({ imported: { accounts: 3, tenants: 2 }, withoutWayIn: 1 });
    expect(await loginsIn(core)).toEqual([]);
    expect((await tenantDocuments(core).list({ limit: 1 })).items).toEqual([]);
    expect(await importInto(core, `${file}\n,,,,,,west`)).toEqual({ ...dry, dryRun: false });
    expect(await findTenant(core, 'north')).toMatchObject({ policy: { level: 'single' } });
  });

  it('skips what is there on a second run, and never overwrites a factor', async () => {
    const core = await newCore({ engine });
    await importInto(core, file);
    const before = await accountsIn(core);
    const changed = file.replaceAll(`${HASH},`, `${HASH.replace('$04$', '$05$')},${TOTP_SECRET}`);
    expect(await importInto(core, changed)).toMatchObject({
      imported: { accounts: 0, tenants: 0 },
      skipped: { accounts: 3 },
      refused: 0,
      notes: [2, 3].map((line) => expect.stringMatching(`^${line}: already here without the auth`)),
    });
    expect(await accountsIn(core)).toEqual(before);
  });

  it('refuses a login, an id or an address that is here for someone else', async () => {
    const core = await newCore({ engine });
    await importInto(core, file);
    const rows = 'login,id\nrobin,8\nlee,7\nr@example.com,9';
    expect((await importInto(core, rows)).refusals).toEqual([
      '2: the login is here with the id "7"',
      '3: the id "7" is here with the login "robin"',
      '4: the login or verified address "r@example.com" belongs to the account "robin"',
    ]);
  });

  it('makes each account once when two imports run at the same time', async () => {
    const core = await newCore({ engine });
    const [one, other] = await Promise.all([importInto(core, file), importInto(core, file)]);
    expect([...one.refusals, ...other.refusals]).toEqual([]);
    expect(one.imported.accounts + other.imported.accounts).toBe(3);
    expect(await loginsIn(core)).toEqual(['kim', 'robin', 'sam']);
  });
});

it('does not take someone who signed up here for the person in the file', async () => {
  const site = await newSite();
  const { login } = await passwordPerson(site);
  const { refusals } = await importInto(site.core, `login,tenant,role\n${login},north,admin`);
  expect(refusals).toEqual([expect.stringContaining('made here')]);
  expect(await accountsIn(site.core)).toMatchObject([{ memberships: [] }]);
});
