import type { Context, Middleware } from 'koa';
import type { Store } from '../../store/store.js';

export const PROBES: ReadonlySet<string> = new Set(['/healthz', '/readyz']);

/** What became of X-Forwarded-For, for `doctor`. It shows no address of the inner network. */
function forwardedFor(ctx: Context): 'absent' | 'believed' | 'ignored' {
  if (!ctx.get('x-forwarded-for')) return 'absent';
  return ctx.state.isForwarded ? 'believed' : 'ignored';
}

/** `/healthz`: the process answers. `/readyz`: so does its database. Neither is rate-limited. */
export function health(store: Store): Middleware {
  const storeAnswers = (): Promise<boolean> =>
    store.ping().then(
      () => true,
      () => false,
    );
  async function probe(ctx: Context): Promise<void> {
    const isWell = ctx.path === '/healthz' || (await storeAnswers());
    ctx.set('Cache-Control', 'no-store');
    ctx.status = isWell ? 200 : 503;
    ctx.body = { status: isWell ? 'ok' : 'unavailable', forwardedFor: forwardedFor(ctx) };
  }
  return (ctx, next) => {
    const { path, method } = ctx.request;
    return PROBES.has(path) && ['GET', 'HEAD'].includes(method) ? probe(ctx) : next();
  };
}
