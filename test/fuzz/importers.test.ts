import { pbkdf2Sync } from 'node:crypto';
import { text as textOf } from 'node:stream/consumers';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { accountDocuments, findClaimant } from '../../src/accounts/repository.js';
import { checkSecret } from '../../src/accounts/sign-in/check-secret.js';
import { exportStore } from '../../src/transfer/backup/writer.js';
import { importFile } from '../../src/transfer/import-file.js';
import { readInviteList } from '../../src/transfer/invite-list.js';
import { UnreadableFile } from '../../src/transfer/reading/unreadable-file.js';
import { keyPerson, PASSWORD } from '../support/people.js';
import { mutatedBytes, mutatedJson, mutatedText, sample } from './mutations.js';
import { startTarget } from './target.js';

const target = await startTarget();
afterAll(() => target.close());
const { core } = target;
target.mark();

const robin = await keyPerson(target, 'robin');
await target.api('POST', '/tenants', { slug: 'north', name: 'North' });
const exported = (await textOf(exportStore(core).chunks)).trim().split('\n');
await core.background.settle();
target.rewind();

const salt = Buffer.from('a salt of 18 bytes');
const [saltText, hashText] = [salt, pbkdf2Sync(PASSWORD, salt, 1000, 32, 'sha256')].map((bytes) =>
  bytes.toString('base64').replaceAll('=', ''),
);

const TABLE = [
  ['login', 'email', 'email_verified', 'name', 'password_hash', 'totp_secret', 'role'],
  [
    ...['robin', 'robin@example.com', 'true', '"Robin, R."'],
    `$pbkdf2-sha256$i=1000$${saltText}$${hashText}`,
    'otpauth://totp/x?secret=JBSWY3DPEHPK3PXP&digits=8&period=60&algorithm=SHA256',
    '',
  ],
];

const credential = (type, secret, rest) => ({
  type,
  createdDate: 1_700_000_000_000,
  secretData: JSON.stringify(secret),
  credentialData: JSON.stringify(rest),
});
const [{ id: credentialId, publicKey }] = robin.key.credentials;
const REALM = {
  realm: 'north',
  users: [
    {
      id: '5f0c1c1e-8a53-4a0e-9c55-0d6f3f1b7a10',
      username: 'robin',
      email: 'robin@example.com',
      emailVerified: true,
      enabled: true,
      createdTimestamp: 1_700_000_000_000,
      credentials: [
        credential(
          'password',
          { value: hashText, salt: saltText },
          { algorithm: 'pbkdf2-sha256', hashIterations: 1000 },
        ),
        credential(
          'otp',
          { value: 'twenty-letters-of-it' },
          { subType: 'totp', algorithm: 'HmacSHA1', digits: 6, period: 30 },
        ),
        credential('webauthn', {}, { credentialId, credentialPublicKey: publicKey, counter: 1 }),
      ],
    },
  ],
};

const csv = (rows) => rows.map((cells) => cells.join()).join('\r\n');
const oneChanged = (list, change) =>
  fc.nat(list.length - 1).chain((at) => change(list[at]).map((changed) => list.with(at, changed)));
const asJson = (value) => mutatedJson(value).map((changed) => JSON.stringify(changed));
const account = exported.findIndex((line) => JSON.parse(line).type === 'account');

const FILES = {
  CSV: [csv(TABLE), oneChanged(TABLE[1], mutatedText).map((row) => csv([TABLE[0], row]))],
  'a Keycloak realm': [JSON.stringify(REALM), asJson(REALM)],
  'an export': [
    exported.join('\n'),
    fc
      .oneof(
        oneChanged(exported, (line) => asJson(JSON.parse(line))),
        asJson(JSON.parse(exported[account])).map((line) => exported.with(account, line)),
      )
      .map((lines) => lines.join('\n')),
  ],
};

const accounts = async () => (await accountDocuments(core).list({ limit: 10 })).items;

/** Imports the file, and then uses each account that came of it. */
async function outcomeOf(file: Buffer): Promise<string> {
  target.rewind();
  try {
    await importFile(core, () => [file]);
  } catch (error) {
    if (!(error instanceof UnreadableFile)) throw error;
    expect(await accounts(), 'a refused file writes nothing').toEqual([]);
    return 'unreadable';
  }
  const imported = await accounts();
  for (const { id, data } of imported) {
    const claimant = await findClaimant(core, data.login);
    for (const method of ['password', 'totp', 'recovery-code']) {
      expect(await checkSecret(core, claimant, method, '')).toMatchObject({ ok: false });
    }
    const shown = await target.api('GET', `/accounts/${encodeURIComponent(id.toWellFormed())}`);
    expect(shown.status, target.errors.splice(0).join()).toBeLessThan(500);
  }
  return imported.length > 0 ? 'imported' : 'refused';
}

describe('a mutated file', { timeout: 300_000 }, () => {
  it.each(Object.entries(FILES))(
    'is refused, or gives accounts that work and let no empty secret in: %s',
    async (name, [whole, changed]) => {
      expect(await outcomeOf(Buffer.from(whole))).toBe('imported');
      const files = fc.oneof(
        { weight: 3, arbitrary: changed.map((content) => Buffer.from(content)) },
        mutatedBytes(Buffer.from(whole)),
      );
      const outcomes = new Set();
      for (const file of sample(name, files, 50)) {
        outcomes.add(await outcomeOf(file).catch((error) => `${error.stack} <- ${file}`));
      }
      expect(outcomes).toContain('imported');
      const expected = ['imported', 'refused', 'unreadable'];
      expect([...outcomes].filter((outcome) => !expected.includes(outcome))).toEqual([]);
    },
  );

  it('of people to invite gives single addresses, or says what is wrong', async () => {
    const list = 'email;role\r\n"Robin <robin@example.com>";admin\r\nsam@example.com;\r\n';
    const files = ['utf8', 'utf16le'].map((code) => mutatedBytes(Buffer.from(list, code)));
    for (const file of sample('invitations', fc.oneof(...files), 200)) {
      const { rows, problems } = await readInviteList(file);
      expect(rows.length + problems.length).toBeGreaterThan(0);
      for (const { address } of rows) expect(address).toMatch(/^[^\s@,;<>]+@[^\s@,;<>]+$/);
    }
  });
});
