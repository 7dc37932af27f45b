import type Provider from 'oidc-provider';
import type { Core } from '../../core/core.js';
import { rotateAsOneChain } from '../../oidc/internals/ready-server/refresh-rotation.js';
import { SECOND } from '../../runtime/clock.js';

/**
 * Two tabs that refresh at once are no theft. Within the window both get the same new token, which
 * any node derives from the old one, so there is still one chain and a late reuse still shows.
 */
export function allowRepeatedRefresh(
  { store, keyring, clock }: Pick<Core, 'store' | 'keyring' | 'clock'>,
  provider: Provider,
  seconds: number,
): void {
  rotateAsOneChain(provider, {
    successorOf: (id) => keyring.sign('refresh-token', id).toString('base64url'),
    async mayRepeat(id) {
      if (seconds === 0) return false;
      const firstUse = (await store.records.get('RefreshToken', id))?.consumedAt;
      return firstUse !== undefined && clock() < firstUse + seconds * SECOND;
    },
  });
}
