import type Provider from 'oidc-provider';
import { type Adapter, errors } from 'oidc-provider';
import type { Core } from '../../core/core.js';
import { MINUTE, SECOND } from '../../runtime/clock.js';
import { digest } from '../../secrets/tokens.js';
import {
  type Spend,
  spendReplayable,
  spendRotatedTokens,
  spendUserCodes,
} from '../internals/single-use.js';
import { overlay } from './overlay.js';

/** Far longer than a request takes. */
const RACE_MS = 60 * MINUTE;

function spending(core: Pick<Core, 'store' | 'clock'>): Spend {
  return (name, exp) => {
    // A client chooses the name, at any length, and the date, which the store cuts to one that it
    // can hold. The provider's dates are by the system's clock, whichever we were given.
    const key = `provider:${digest(JSON.stringify(name))}`;
    const life = exp === undefined ? RACE_MS : exp * SECOND - Date.now();
    return core.store.spend(key, core.clock() + life);
  };
}

/** Makes one conditional write of each single-use value that the provider does not `consume`. */
export function spendInStore(core: Pick<Core, 'store' | 'clock'>, provider: Provider): void {
  const spend = spending(core);
  spendReplayable(provider, spend);
  spendUserCodes(provider, spend);
  spendRotatedTokens(provider, spend);
}

export function alreadyUsed(kind: string): Error {
  return kind === 'PushedAuthorizationRequest'
    ? new errors.InvalidRequestUri('request_uri was already used')
    : new errors.InvalidGrant(`${kind} was already used`);
}

/** A host's `consume` is as a rule a plain update, which every copy of a request gets through. */
export function consumingOnce(
  core: Pick<Core, 'store' | 'clock'>,
  kind: string,
  host: Adapter,
): Adapter {
  const spend = spending(core);
  // Some hosts let a refresh be repeated for a while, by not reporting its token as consumed.
  async function mayRepeat(id: string): Promise<boolean> {
    const payload = kind === 'RefreshToken' && (await host.find(id));
    return payload ? !payload.consumed : false;
  }
  return overlay(host, {
    async consume(id) {
      // The host goes first. If it picks a winner too, that must be the one that we pick.
      await host.consume(id);
      const first = await spend(['consumed', kind, id]);
      if (!first && !(await mayRepeat(id))) throw alreadyUsed(kind);
    },
  });
}
