import { generateKeyPair } from 'node:crypto';
import { promisify } from 'node:util';
import type { JWK, JWKS } from 'oidc-provider';
import { SetupError } from '../../outcomes/errors.js';
import { type Clock, systemClock } from '../../runtime/clock.js';
import { Keyring } from '../../secrets/keyring.js';
import { digest } from '../../secrets/tokens.js';
import type { Store } from '../../store/store.js';

/** The ID of the document in `system`, and the purpose that each key is sealed for. */
export const SIGNING_KEYS = 'signing-keys';

export interface StoredSigningKey {
  kid: string;
  /** The private JWK. */
  sealed: string;
  createdAt: number;
  /** Until then it is only published, so that apps know it before they meet it. */
  signsFrom: number;
  /** Set once it has a successor. */
  publishedUntil?: number;
}

/** Oldest first. */
export interface StoredSigningKeys {
  keys: StoredSigningKey[];
}

export type SigningKeyState = 'next' | 'signing' | 'retired';

export interface KeyStorage {
  store: Store;
  keyring: Keyring;
  clock: Clock;
}

export async function generateSigningKey(): Promise<JWK & { kid: string }> {
  const { privateKey } = await promisify(generateKeyPair)('rsa', { modulusLength: 2048 });
  const jwk = privateKey.export({ format: 'jwk' });
  // RFC 7638
  const kid = digest(JSON.stringify({ e: jwk.e, kty: jwk.kty, n: jwk.n }));
  return { ...jwk, kid, use: 'sig', alg: 'RS256' };
}

async function newKey({ keyring, clock }: KeyStorage, delay: number): Promise<StoredSigningKey> {
  const jwk = await generateSigningKey();
  const sealed = keyring.seal(SIGNING_KEYS, JSON.stringify(jwk));
  const createdAt = clock();
  return { kid: jwk.kid, sealed, createdAt, signsFrom: createdAt + delay };
}

function opened(keyring: Keyring, { sealed }: StoredSigningKey): string {
  const text = keyring.open(SIGNING_KEYS, sealed);
  if (text !== undefined) return text;
  throw new SetupError(
    'secret: it does not open the signing keys in this store; give the one that they were ' +
      'sealed with, or both the new and the old while rotating (OIDC_PASSKEYS_SECRET=new,old)',
  );
}

async function read({
  store,
  clock,
}: KeyStorage): Promise<StoredSigningKeys & { version: number }> {
  const stored = await store.documents<StoredSigningKeys>('system').get(SIGNING_KEYS);
  const now = clock();
  const keys = stored?.data.keys.filter(({ publishedUntil = Infinity }) => publishedUntil > now);
  return { keys: keys ?? [], version: stored?.version ?? 0 };
}

/** Compare-and-swap. Returning `current` writes nothing. */
async function update(
  storage: KeyStorage,
  change: (current: StoredSigningKey[]) => StoredSigningKey[] | Promise<StoredSigningKey[]>,
): Promise<StoredSigningKey[]> {
  const documents = storage.store.documents<StoredSigningKeys>('system');
  for (;;) {
    const { keys: current, version } = await read(storage);
    const keys = await change(current);
    if (keys === current) return keys;
    if ((await documents.write(SIGNING_KEYS, version, { keys })) === 'written') return keys;
  }
}

/** The published keys, with the one that signs first. An empty store has none. */
export async function listSigningKeys(
  storage: KeyStorage,
): Promise<(StoredSigningKey & { state: SigningKeyState })[]> {
  const { keys } = await read(storage);
  const now = storage.clock();
  // A node whose clock is behind may find no key that has begun.
  const signing = Math.max(
    0,
    keys.findLastIndex(({ signsFrom }) => signsFrom <= now),
  );
  const stateAt = (index: number): SigningKeyState => {
    if (index === signing) return 'signing';
    return index > signing ? 'next' : 'retired';
  };
  return keys
    .map((key, index) => ({ ...key, state: stateAt(index) }))
    .sort((a, b) => Number(b.state === 'signing') - Number(a.state === 'signing'));
}

/** The provider signs with the first key of the set, and publishes all. */
export function openSigningKeys(keyring: Keyring, keys: StoredSigningKey[]): JWKS {
  return { keys: keys.map((key) => JSON.parse(opened(keyring, key))) };
}

/** Of nodes that start together on an empty store, one writes its key and the others take it. */
export async function ensureSigningKeys(storage: KeyStorage): Promise<StoredSigningKey[]> {
  const listed = await listSigningKeys(storage);
  if (listed.length > 0) return listed;
  await update(storage, async (keys) => (keys.length > 0 ? keys : [await newKey(storage, 0)]));
  return listSigningKeys(storage);
}

/**
 * The provider's `jwks`: an RS256 key that is generated once, kept encrypted in the store, and
 * shared by every node. Rejects with `SetupError` when no secret opens the stored keys.
 */
export async function signingKeys(store: Store, secrets: readonly string[]): Promise<JWKS> {
  const keyring = new Keyring(secrets);
  return openSigningKeys(keyring, await ensureSigningKeys({ store, keyring, clock: systemClock }));
}

export interface Rotation {
  /** How long the new key is published before it signs. */
  delay: number;
  /** How long the keys before it stay published once it signs. */
  keepOld: number;
}

export async function rotateSigningKeys(
  storage: KeyStorage,
  { delay, keepOld }: Rotation,
): Promise<void> {
  const next = await newKey(storage, delay);
  const until = next.signsFrom + keepOld;
  await update(storage, (keys) => [
    ...keys.map((key) => ({
      ...key,
      publishedUntil: Math.min(key.publishedUntil ?? until, until),
    })),
    keys.length > 0 ? next : { ...next, signsFrom: next.createdAt },
  ]);
}

/** Seals every key under the first secret, and tells how many were not. */
export async function resealSigningKeys(storage: KeyStorage): Promise<number> {
  const { keyring } = storage;
  let stale = 0;
  await update(storage, (keys) => {
    stale = keys.filter(({ sealed }) => !keyring.isCurrent(SIGNING_KEYS, sealed)).length;
    if (stale === 0) return keys;
    return keys.map((key) => ({
      ...key,
      sealed: keyring.seal(SIGNING_KEYS, opened(keyring, key)),
    }));
  });
  return stale;
}
