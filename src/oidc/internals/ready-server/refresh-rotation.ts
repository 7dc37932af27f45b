import Provider, { errors, type RefreshToken } from 'oidc-provider';
import { revokeGrant } from '../grant-model.js';

export interface Rotation {
  /** The one token that takes this one's place, whichever request or node asks. */
  successorOf(id: string): string;
  /** Whether a token that was used may be used again now. */
  mayRepeat(id: string): Promise<boolean>;
}

const isRefreshing = (): boolean => Provider.ctx?.oidc.route === 'token';

/**
 * A refresh ends the grant if `find` gives a token that is `consumed`. Otherwise it calls `consume`,
 * makes the old token the entity `RotatedRefreshToken`, and answers with what the new one's `save`
 * returns. A token that has a `jti` is saved under it.
 */
export function rotateAsOneChain(provider: Provider, { successorOf, mayRepeat }: Rotation): void {
  const { RefreshToken: model } = provider;
  const find = (model.find<RefreshToken>).bind(model);
  const { consume, save } = model.prototype;
  const repeated = new WeakSet<RefreshToken>();

  async function findToRepeat(id: string, options?: object): Promise<unknown> {
    const token = await find(id, options);
    if (token?.consumed && isRefreshing() && (await mayRepeat(id))) {
      repeated.add(Object.assign(token, { consumed: undefined }));
    }
    return token;
  }
  Object.assign(model, { find: findToRepeat });

  model.prototype.consume = async function () {
    if (repeated.has(this)) return;
    try {
      await consume.call(this);
    } catch (error) {
      // Another request used it since this one read it.
      if (!(error instanceof errors.InvalidGrant)) throw error;
      if (await mayRepeat(this.jti)) return void repeated.add(this);
      await revokeGrant(provider, String(this.grantId));
      throw new errors.InvalidGrant('refresh token already used');
    }
  };

  model.prototype.save = async function () {
    const old = Provider.ctx?.oidc.entities.RotatedRefreshToken;
    if (!old) return save.call(this);
    let jti = successorOf(old.jti);
    // A repeat gets the newest of the chain. If the first use has not stored that yet, both do.
    while (repeated.has(old)) {
      const next = await find(jti);
      if (!next) break;
      if (!next.consumed) return jti;
      jti = successorOf(jti);
    }
    return save.call(Object.assign(this, { jti }));
  };
}
