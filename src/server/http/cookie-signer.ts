import { createHmac, createSecretKey, type KeyObject, timingSafeEqual } from 'node:crypto';

function signWith(key: KeyObject, data: string): string {
  return createHmac('sha1', key).update(data).digest('base64url');
}

/**
 * Makes the same signatures as Keygrip, Koa's default, which spends three HMACs and a random key
 * on checking each. The first key signs, and any of them is accepted.
 */
export class CookieSigner {
  readonly #keys: KeyObject[];

  constructor(keys: readonly string[]) {
    this.#keys = keys.map((key) => createSecretKey(key, 'utf8'));
  }

  sign(data: string): string {
    return signWith(this.#keys[0] as KeyObject, data);
  }

  /** Which key made the signature, or -1. */
  index(data: string, signature: string): number {
    const given = Buffer.from(signature);
    return this.#keys.findIndex((key) => {
      const expected = Buffer.from(signWith(key, data));
      return given.length === expected.length && timingSafeEqual(given, expected);
    });
  }

  verify(data: string, signature: string): boolean {
    return this.index(data, signature) >= 0;
  }
}
