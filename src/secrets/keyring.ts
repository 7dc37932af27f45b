import {
  createCipheriv,
  createDecipheriv,
  createHmac,
  createSecretKey,
  hkdfSync,
  type KeyObject,
  randomBytes,
  timingSafeEqual,
} from 'node:crypto';
import { SetupError } from '../outcomes/errors.js';

const IV_BYTES = 12;
const TAG_BYTES = 16;

interface Keys {
  signing: KeyObject;
  sealing: KeyObject;
}

function derive(secret: string, use: string): Buffer {
  return Buffer.from(hkdfSync('sha256', secret, 'oidc-provider-passkeys', use, 32));
}

function mac(key: KeyObject, parts: readonly string[]): Buffer {
  return createHmac('sha256', key).update(JSON.stringify(parts)).digest();
}

function decrypt(key: KeyObject, purpose: string, sealed: string): string | undefined {
  const bytes = Buffer.from(sealed, 'base64url');
  if (bytes.length < IV_BYTES + TAG_BYTES) return undefined;
  const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, IV_BYTES))
    .setAAD(Buffer.from(purpose))
    .setAuthTag(bytes.subarray(-TAG_BYTES));
  try {
    const text = decipher.update(bytes.subarray(IV_BYTES, -TAG_BYTES));
    return Buffer.concat([text, decipher.final()]).toString();
  } catch {
    return undefined;
  }
}

/** Signs and encrypts with the first secret, and accepts what any of them made. */
export class Keyring {
  readonly #current: Keys;
  readonly #all: Keys[];
  /** For the provider's cookie signatures. */
  readonly cookieKeys: string[];

  constructor(secrets: readonly string[]) {
    this.#all = secrets.map((secret) => ({
      signing: createSecretKey(derive(secret, 'signing')),
      sealing: createSecretKey(derive(secret, 'sealing')),
    }));
    const [current] = this.#all;
    if (!current) throw new SetupError('secrets: give at least one secret');
    this.#current = current;
    this.cookieKeys = secrets.map((secret) => derive(secret, 'cookies').toString('base64url'));
  }

  /** HMAC-SHA-256. The first part names the purpose, so that no signature serves another. */
  sign(...parts: string[]): Buffer {
    return mac(this.#current.signing, parts);
  }

  /** What each secret would sign, the current one first. */
  signatures(...parts: string[]): Buffer[] {
    return this.#all.map(({ signing }) => mac(signing, parts));
  }

  verify(signature: Uint8Array, ...parts: string[]): boolean {
    return this.signatures(...parts).some(
      (expected) => signature.length === expected.length && timingSafeEqual(signature, expected),
    );
  }

  /** AES-256-GCM, as base64url. It opens only for the same `purpose`. */
  seal(purpose: string, text: string): string {
    const iv = randomBytes(IV_BYTES);
    const cipher = createCipheriv('aes-256-gcm', this.#current.sealing, iv);
    cipher.setAAD(Buffer.from(purpose));
    const body = Buffer.concat([cipher.update(text), cipher.final()]);
    return Buffer.concat([iv, body, cipher.getAuthTag()]).toString('base64url');
  }

  open(purpose: string, sealed: string): string | undefined {
    for (const { sealing } of this.#all) {
      const text = decrypt(sealing, purpose, sealed);
      if (text !== undefined) return text;
    }
    return undefined;
  }

  /** Whether `sealed` would still open once the older secrets are dropped. */
  isCurrent(purpose: string, sealed: string): boolean {
    return decrypt(this.#current.sealing, purpose, sealed) !== undefined;
  }
}
