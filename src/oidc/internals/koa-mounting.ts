import type { Context, Middleware, Next } from 'koa';
import type Provider from 'oidc-provider';

/**
 * Under koa-mount, `ctx` is the outer app's. The provider would then sign its interaction cookie
 * with that app's keys, and check it with its own. On its routes it gets its own cookie jar.
 */
export function withProviderCookies(provider: Provider): Middleware {
  async function underMount(ctx: Context, next: Next): Promise<void> {
    const outer = ctx.cookies;
    const get = (): Context['cookies'] => ctx.oidc?.cookies ?? outer;
    Object.defineProperty(ctx, 'cookies', { get, configurable: true });
    try {
      await next();
    } finally {
      Reflect.deleteProperty(ctx, 'cookies');
    }
  }
  return (ctx, next) => (ctx.app === provider ? next() : underMount(ctx, next));
}
