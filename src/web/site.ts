import type { Context, Middleware, Next } from 'koa';
import { endpointAt, endpointOf } from '../oidc/internals/named-routes.js';
import { sessionCookie } from '../oidc/internals/provider-cookies.js';
import { accountRoutes } from './account/routes.js';
import { adminApi, isApiPath } from './admin/api/serve.js';
import { adminRoutes } from './admin/console/routes.js';
import { ASSET_PATH } from './assets/assets.js';
import { addressLimit } from './http/address-limit.js';
import { takingTurns } from './http/turns.js';
import { linkRoutes } from './links/links.js';
import { renderProblem } from './page/respond.js';
import { type Gate, Routes } from './page/routes.js';
import { type Site, startVisit } from './page/visit.js';
import { signInRoutes } from './sign-in/routes.js';
import { wellKnownRoutes } from './well-known.js';

/** Every other path goes to the provider, or the host, without being looked at. */
const OUR_PATHS = /^\/(sign-in|account|admin|passkeys|\.well-known)(\/|$)/;

export function siteMiddleware(site: Site): Middleware {
  const { core, provider, assets } = site;
  const count = addressLimit(core.settings.limits.perAddressPerMinute, core.clock);

  function withinLimit(ctx: Context): boolean {
    const seconds = count(ctx.ip);
    if (seconds === undefined) return true;
    ctx.set('Retry-After', String(seconds));
    renderProblem(startVisit(site, ctx), 429, 'too-many-requests');
    return false;
  }

  const gate: Gate = ({ ctx }) => withinLimit(ctx);
  const routes = new Routes(site, gate);
  for (const add of [signInRoutes, accountRoutes, adminRoutes, linkRoutes, wellKnownRoutes])
    add(routes);
  const dispatch = routes.middleware();
  const api = adminApi(site, count);

  // These store an interaction or a session for anyone, so they are counted too.
  const authorization = endpointOf(provider, 'authorization');
  const storeSessions = [
    endpointOf(provider, 'end_session'),
    endpointOf(provider, 'code_verification'),
  ];

  // The provider reads a session and writes it back whole. Of two apps that one browser opens at
  // once, one would lose its grant, and its code with it. This holds within one process only.
  const inTurn = takingTurns();
  function authorize(ctx: Context, next: Next): Promise<void> | undefined {
    if (!withinLimit(ctx)) return undefined;
    const session = sessionCookie(provider, ctx);
    return session ? inTurn(session, next) : next();
  }

  return (ctx, next) => {
    const { path, method } = ctx.request;
    if (!OUR_PATHS.test(path)) {
      const endpoint = endpointAt(path);
      if (endpoint === authorization) return authorize(ctx, next);
      return storeSessions.includes(endpoint) && !withinLimit(ctx) ? undefined : next();
    }
    if (isApiPath(path)) return api(ctx);
    if (path.startsWith(`${ASSET_PATH}/`) && (method === 'GET' || method === 'HEAD')) {
      const name = path.slice(ASSET_PATH.length + 1);
      return assets.serve(ctx, name).then((isServed) => (isServed ? undefined : next()));
    }
    return dispatch(ctx as Parameters<typeof dispatch>[0], next);
  };
}
