import type { Middleware } from 'koa';
import { endpointAt } from '../../oidc/internals/named-routes.js';
import { systemClock } from '../../runtime/clock.js';
import { addressLimit } from '../../web/http/address-limit.js';

/** These store something for a caller who has shown no secret. */
const OPEN = new Set(['/device/auth', '/reg']);

export function limitOpenEndpoints(perMinute: number): Middleware {
  const count = addressLimit(perMinute, systemClock);
  return (ctx, next) => {
    const isOpen = ctx.method === 'POST' && OPEN.has(endpointAt(ctx.path));
    const seconds = isOpen && count(ctx.ip, ctx.state.logger);
    if (!seconds) return next();
    ctx.status = 429;
    ctx.set('Retry-After', String(seconds));
    ctx.body = { error: 'too_many_requests', error_description: 'too many from this address' };
    return undefined;
  };
}
