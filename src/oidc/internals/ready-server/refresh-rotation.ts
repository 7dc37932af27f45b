import Provider, { errors, type KoaContextWithOIDC, type RefreshToken } from 'oidc-provider';
import { revokeGrant } from '../grant-model.js';

export interface Rotation {
  /** The ID of the token that takes this one's place, and those that another node may have chosen. */
  successorsOf(id: string): string[];
  /** Whether a token that was used may be used again now. */
  mayRepeat(id: string): Promise<boolean>;
  /** It was used too late, and its grant ends. */
  onReuse(token: RefreshToken, ctx: KoaContextWithOIDC): Promise<void>;
}

/**
 * A refresh calls `destroy`, and ends the grant, if `find` gives a token that is `consumed`. Otherwise
 * it calls `consume`, makes the old token the entity `RotatedRefreshToken`, and answers with what the
 * new one's `save` returns. A token that has a `jti` is saved under it.
 */
export function rotateAsOneChain(provider: Provider, rotation: Rotation): void {
  const { successorsOf, onReuse } = rotation;
  const { RefreshToken: model } = provider;
  const find = (model.find<RefreshToken>).bind(model);
  const { consume, destroy, save } = model.prototype;
  const repeated = new WeakSet<RefreshToken>();

  async function findToRepeat(id: string, options?: object): Promise<unknown> {
    const token = await find(id, options);
    if (token?.consumed && Provider.ctx?.oidc.route === 'token' && (await rotation.mayRepeat(id))) {
      repeated.add(Object.assign(token, { consumed: undefined }));
    }
    return token;
  }
  Object.assign(model, { find: findToRepeat });

  model.prototype.destroy = async function () {
    const { ctx } = Provider;
    await destroy.call(this);
    if (this.consumed && ctx?.oidc.route === 'token') await onReuse(this, ctx);
  };

  model.prototype.consume = async function () {
    if (repeated.has(this)) return;
    try {
      await consume.call(this);
    } catch (error) {
      // Another request used it since this one read it.
      const { ctx } = Provider;
      if (!(ctx && error instanceof errors.InvalidGrant)) throw error;
      if (await rotation.mayRepeat(this.jti)) return void repeated.add(this);
      await Promise.all([revokeGrant(provider, String(this.grantId)), onReuse(this, ctx)]);
      throw new errors.InvalidGrant('refresh token already used');
    }
  };

  model.prototype.save = async function () {
    const old = Provider.ctx?.oidc.entities.RotatedRefreshToken;
    if (!old) return save.call(this);
    let successors = successorsOf(old.jti);
    // A repeat gets the newest of the chain. If the first use has not stored that yet, both do.
    while (repeated.has(old)) {
      const next = (await Promise.all(successors.map((id) => find(id)))).find(Boolean);
      if (!next) break;
      if (!next.consumed) return next.jti;
      successors = successorsOf(next.jti);
    }
    return save.call(Object.assign(this, { jti: successors[0] }));
  };
}
