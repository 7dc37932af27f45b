import type { Context, Middleware } from 'koa';
import readBody from 'raw-body';

const PATHS = new Set(['/auth', '/session/end']);
/** It must fit in a request line. */
const LIMIT = 8 * 1024;

/**
 * OpenID Connect lets an app post these requests. A post from another site carries no
 * `SameSite=Lax` cookie, so the browser is sent round again with a GET, which does.
 */
export function postAsGet(issuer: string): Middleware {
  const base = issuer.replace(/\/$/, '');
  async function sendRound(ctx: Context): Promise<void> {
    const form = await readBody(ctx.req, { limit: LIMIT, encoding: true }).catch(() => undefined);
    if (form === undefined) {
      ctx.status = 413;
      ctx.req.resume();
      return;
    }
    ctx.status = 303;
    ctx.redirect(`${base}${ctx.path}?${new URLSearchParams(form)}`);
  }
  return (ctx, next) => {
    const { path, method } = ctx.request;
    return method === 'POST' && PATHS.has(path) ? sendRound(ctx) : next();
  };
}
