import { describe, expect, it } from 'vitest';
import { SetupError } from '../../src/outcomes/errors.js';
import { Keyring } from '../../src/secrets/keyring.js';

const old = new Keyring(['old']);
const rotating = new Keyring(['new', 'old']);
const rotated = new Keyring(['new']);

describe('the keyring', () => {
  it('needs a secret', () => {
    expect(() => new Keyring([])).toThrow(SetupError);
  });

  it.each(['', 'zoë 🔑'])('opens %j only for the same purpose and secret', (text) => {
    const sealed = old.seal('totp', text);
    expect(old.open('totp', sealed)).toBe(text);
    expect(old.open('signing-key', sealed)).toBeUndefined();
    expect(rotated.open('totp', sealed)).toBeUndefined();
    expect(old.seal('totp', text)).not.toBe(sealed);
  });

  it('opens nothing that was changed or cut short', () => {
    const bytes = Buffer.from(old.seal('totp', 'text'), 'base64url');
    for (const at of bytes.keys()) {
      const changed = bytes.map((byte, index) => (index === at ? byte ^ 1 : byte));
      expect(old.open('totp', changed.toString('base64url'))).toBeUndefined();
      expect(old.open('totp', bytes.toString('base64url', 0, at))).toBeUndefined();
    }
  });

  it('verifies a whole signature, over the same parts divided the same way', () => {
    const signature = old.sign('purpose', 'ab', 'c');
    expect(old.verify(signature, 'purpose', 'ab', 'c')).toBe(true);
    expect(old.verify(signature, 'purpose', 'a', 'bc')).toBe(false);
    expect(old.verify(signature.subarray(0, 16), 'purpose', 'ab', 'c')).toBe(false);
    expect(rotated.verify(signature, 'purpose', 'ab', 'c')).toBe(false);
  });

  it('accepts the old secret while rotating, and makes nothing new with it', () => {
    const sealed = old.seal('totp', 'text');
    expect(rotating.open('totp', sealed)).toBe('text');
    expect(rotating.isCurrent('totp', sealed)).toBe(false);
    expect(rotating.verify(old.sign('x'), 'x')).toBe(true);
    expect(rotated.isCurrent('totp', rotating.seal('totp', 'text'))).toBe(true);
    expect(rotated.verify(rotating.sign('x'), 'x')).toBe(true);
    expect(rotating.cookieKeys).toEqual([...rotated.cookieKeys, ...old.cookieKeys]);
  });
});
