import { setTimeout as sleep } from 'node:timers/promises';
import type { JWKS } from 'oidc-provider';
import {
  ensureSigningKeys,
  type KeyStorage,
  listSigningKeys,
  openSigningKeys,
  type StoredSigningKey,
} from '../oidc/tokens/signing-keys.js';
import { UnavailableError } from '../outcomes/errors.js';
import { SECOND } from '../runtime/clock.js';
import { type Logger, loggable } from '../runtime/logger.js';

const INTERVAL = 5 * SECOND;

const kidsOf = (keys: StoredSigningKey[]): string => keys.map(({ kid }) => kid).join();

/**
 * Calls `use` with the signing keys now, and again whenever they or their order change.
 * Resolves, after the first call, with the function that stops it.
 */
export async function followSigningKeys(
  storage: KeyStorage,
  logger: Logger,
  use: (jwks: JWKS) => Promise<void>,
): Promise<() => Promise<void>> {
  let inUse = await ensureSigningKeys(storage);
  await use(openSigningKeys(storage.keyring, inUse));

  async function refresh(): Promise<void> {
    const keys = await listSigningKeys(storage);
    if (keys.length === 0 || kidsOf(keys) === kidsOf(inUse)) return;
    await use(openSigningKeys(storage.keyring, keys));
    inUse = keys;
    logger.info({ signing: keys[0]?.kid, published: keys.length }, 'the signing keys changed');
  }

  const stopping = new AbortController();
  const following = (async () => {
    while (await sleep(INTERVAL, true, { signal: stopping.signal }).catch(() => false)) {
      await refresh().catch((error) => {
        if (error instanceof UnavailableError) return;
        logger.error(loggable(error), 'the new signing keys cannot be used');
      });
    }
  })();
  return () => {
    stopping.abort();
    return following;
  };
}
