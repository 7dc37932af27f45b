import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import {
  listSigningKeys,
  rotateSigningKeys,
  SIGNING_KEYS,
  signingKeys,
} from '../../src/oidc/tokens/signing-keys.js';
import { DAY, HOUR } from '../../src/runtime/clock.js';
import { Keyring } from '../../src/secrets/keyring.js';
import { openStore } from '../../src/store/opening/open-store.js';
import type { Store } from '../../src/store/store.js';
import { SECRET } from '../support/server-process.js';
import { ENGINES, storeUrl } from '../support/stores.js';

describe.each(ENGINES)('signing keys on %s', (engine) => {
  let store: Store;
  beforeEach(async () => {
    store = await openStore(storeUrl(engine));
  });
  afterEach(() => store.close());

  it('are generated once for nodes that start together, and stored encrypted', async () => {
    const [first, ...others] = await Promise.all([1, 2, 3].map(() => signingKeys(store, [SECRET])));
    expect(first.keys).toMatchObject([{ alg: 'RS256', d: expect.any(String) }]);
    expect(others).toEqual([first, first]);
    const stored = await store.documents('system').get(SIGNING_KEYS);
    expect(JSON.stringify(stored)).not.toContain(first.keys[0].d);
  });

  it('are neither opened nor replaced with a wrong secret', async () => {
    const keys = await signingKeys(store, [SECRET]);
    const wrong = 'w'.repeat(32);
    await expect(signingKeys(store, [wrong])).rejects.toThrow(/^secret: it does not open/);
    expect(await signingKeys(store, [wrong, SECRET])).toEqual(keys);
  });

  it('are published before they sign, and after', async () => {
    const [{ kid: old }] = (await signingKeys(store, [SECRET])).keys;
    const start = Date.now();
    const at = (time) => ({ store, keyring: new Keyring([SECRET]), clock: () => start + time });
    const states = async (time) =>
      (await listSigningKeys(at(time))).map(
        ({ kid, state }) => `${kid === old ? 'old' : 'new'} ${state}`,
      );

    await rotateSigningKeys(at(0), { delay: HOUR, keepOld: DAY });

    expect(await states(HOUR - 1)).toEqual(['old signing', 'new next']);
    expect(await states(HOUR)).toEqual(['new signing', 'old retired']);
    expect(await states(HOUR + DAY - 1)).toEqual(['new signing', 'old retired']);
    expect(await states(HOUR + DAY)).toEqual(['new signing']);
  });
});
