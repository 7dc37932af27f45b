import type { Context, Middleware, Next } from 'koa';
import { isWithin, type Place } from '../core/place.js';
import type { Whereabouts } from '../oidc/host/whereabouts.js';
import { endpointAt, endpointOf } from '../oidc/internals/named-routes.js';
import { sessionCookie } from '../oidc/internals/provider-cookies.js';
import { keepPlace, placeAt } from '../oidc/request/place.js';
import { accountRoutes } from './account/routes.js';
import { API_PATH, CONSOLE_PATH } from './admin/paths.js';
import { ASSET_PATH } from './assets/assets.js';
import { addressLimit } from './http/address-limit.js';
import { type Entrance, entrances, servedAs, WELL_KNOWN } from './http/entrance.js';
import { takingTurns } from './http/turns.js';
import { linkRoutes } from './links/links.js';
import type { AdminParts } from './load-admin.js';
import { renderProblem } from './page/respond.js';
import { Routes } from './page/routes.js';
import { type Site, startVisit } from './page/visit.js';
import { signInRoutes } from './sign-in/routes.js';
import { wellKnownRoutes } from './well-known.js';

/** Every other path goes to the provider, or the host, without being looked at. */
function areasWith({ console, api }: AdminParts): string[] {
  const admin = console ? [CONSOLE_PATH] : api ? [API_PATH] : [];
  return ['/sign-in', '/account', '/passkeys', ...admin];
}

export function siteMiddleware(
  site: Site,
  admin: AdminParts,
  whereabouts: Whereabouts,
): Middleware {
  const { core, provider, assets } = site;
  const limit = addressLimit(core.settings.limits.perAddressPerMinute, core.clock);
  const count = (address: string): number | undefined => limit(address, core.logger);

  function withinLimit(ctx: Context): boolean {
    const seconds = count(ctx.ip);
    if (seconds === undefined) return true;
    ctx.set('Retry-After', String(seconds));
    renderProblem(startVisit(site, ctx), 429, 'too-many-requests');
    return false;
  }

  const routes = new Routes(site, ({ ctx }) => withinLimit(ctx));
  for (const add of [signInRoutes, accountRoutes, admin.console, linkRoutes, wellKnownRoutes])
    add?.(routes);
  const dispatch = routes.middleware();
  const api = admin.api?.(site, count);

  function toOurs(ctx: Context, next: Next): Promise<unknown> {
    const { path, method } = ctx.request;
    if (api && isWithin(path, API_PATH)) return api(ctx);
    if (path.startsWith(`${ASSET_PATH}/`) && (method === 'GET' || method === 'HEAD')) {
      const name = path.slice(ASSET_PATH.length + 1);
      return assets.serve(ctx, name).then((isServed) => (isServed ? undefined : next()));
    }
    return dispatch(ctx as Parameters<typeof dispatch>[0], next);
  }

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
    whereabouts.learnFrom(provider, ctx);
    if (!withinLimit(ctx)) return undefined;
    const session = sessionCookie(provider, ctx);
    return session ? inTurn(session, next) : next();
  }

  function toProvider(ctx: Context, next: Next): Promise<void> | undefined {
    const endpoint = endpointAt(ctx.path);
    if (endpoint === authorization) return authorize(ctx, next);
    return storeSessions.includes(endpoint) && !withinLimit(ctx) ? undefined : next();
  }

  function placeBehind({ path, mount }: Entrance, ctx: Context): Place {
    if (!isWithin(path, WELL_KNOWN)) return whereabouts.placeFor(provider, ctx, mount);
    // Hosts pass these on from the root of the origin, which says nothing of where the pages are.
    return mount === '' ? core.place : placeAt(core, provider, mount);
  }

  const entranceOf = entrances(core.settings, provider, areasWith(admin));
  return (ctx, next) => {
    const entrance = entranceOf(ctx);
    if (!entrance) return toProvider(ctx, next);
    const { path } = entrance;
    keepPlace(ctx, placeBehind(entrance, ctx));
    const onward: Next = async () => toProvider(ctx, next);
    return path === ctx.path ? toOurs(ctx, onward) : servedAs(ctx, path, toOurs, onward);
  };
}
