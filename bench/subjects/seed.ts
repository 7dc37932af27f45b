import { mongo } from 'mongoose';
import { type AccountRecord, newAccount } from '../../src/accounts/account.js';
import { accountIndex } from '../../src/accounts/repository.js';
import { newPassword } from '../../src/factors/password.js';
import { newRecoveryCodes } from '../../src/factors/recovery-codes.js';
import type { StoredKey } from '../../src/factors/stored.js';
import { confirmTotp, newTotpSecret } from '../../src/factors/totp.js';
import { Keyring } from '../../src/secrets/keyring.js';
import { toDocument } from '../../src/store/engine/documents.js';
import { toStored } from '../../src/store/mongo/documents.js';
import { openStore } from '../../src/store/opening/open-store.js';
import { totpCode } from '../../src/testing/index.js';
import { everyone, PASSWORD, type Person, type Population } from '../driver/people.js';

const BATCH = 5000;

function keyOf({ kind, credential }: Person, now: number): StoredKey {
  const { id, publicKey, rpId, userHandle } = credential;
  return {
    ...{ id, publicKey, rpId, userHandle },
    method: kind === 'two-step' ? 'security-key' : 'passkey',
    counter: 0,
    transports: ['usb'],
    aaguid: '00000000-0000-0000-0000-000000000000',
    backupEligible: kind === 'synced',
    backedUp: kind === 'synced',
    attested: false,
    name: 'Key',
    createdAt: now,
    lastUsedAt: now,
  };
}

/** Accounts as enrolment leaves them. What is slow to make is made once, and shared. */
async function* accounts(population: Population, secret: string): AsyncGenerator<AccountRecord[]> {
  const now = Date.now();
  const appSecret = newTotpSecret();
  const app = await confirmTotp(new Keyring([secret]), appSecret, totpCode(appSecret), now);
  const twoStep = { password: (await newPassword(PASSWORD, now)).stored, totp: app?.stored };
  const recoveryCodes = newRecoveryCodes(now).stored;
  const batch: AccountRecord[] = [];
  for (const person of everyone(population)) {
    const { id, login, kind, credential } = person;
    const { version: _, ...record } = newAccount({
      ...{ id, login, email: login, origin: 'sign-up', createdAt: now, recoveryCodes },
      userHandle: credential.userHandle,
      keys: [keyOf(person, now)],
      ...(kind === 'two-step' && twoStep),
    });
    if (batch.push(record) === BATCH) yield batch.splice(0);
  }
  if (batch.length > 0) yield batch;
}

export async function seedAccounts(url: string, population: Population, secret: string) {
  const store = await openStore(url);
  // On MongoDB the store gives each account a command of its own, which a million cannot wait for.
  const client = url.startsWith('mongodb:') ? new mongo.MongoClient(url) : undefined;
  const collection = client?.db().collection<{ _id: string }>('passkeys_accounts');
  const documents = store.documents<AccountRecord>('accounts');
  const write = (record: AccountRecord) =>
    documents.write(record.id, 0, record, accountIndex(record));
  const row = (record: AccountRecord) => ({
    _id: record.id,
    ...toStored(toDocument(record.id, 0, record, accountIndex(record)), 'accounts'),
  });
  try {
    for await (const batch of accounts(population, secret)) {
      await (collection ? collection.insertMany(batch.map(row)) : Promise.all(batch.map(write)));
    }
  } finally {
    await client?.close();
    await store.close();
  }
}
