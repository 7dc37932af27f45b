import type { Context, Next } from 'koa';
import type Provider from 'oidc-provider';
import { isWithin } from '../../core/place.js';
import { mountOf } from '../../oidc/internals/koa-mounting.js';
import { routeOf } from '../../oidc/internals/named-routes.js';
import { leadsHome } from '../../oidc/request/place.js';
import type { Settings } from '../../settings/settings.js';

/** These keep their names under any `pathPrefix`. */
export const WELL_KNOWN = '/.well-known';

/** How a request has come to one of our paths. */
export interface Entrance {
  /** As our routes have it: `/account`. */
  path: string;
  /** What comes before the provider's own routes. */
  mount: string;
}

/** Finds our paths among a host's. `areas` are their beginnings, such as `/account`. */
export function entrances(
  settings: Settings,
  provider: Provider,
  areas: readonly string[],
): (ctx: Context) => Entrance | undefined {
  const { home, pathPrefix } = settings;
  const routesHoldHome = home !== '' && isWithin(routeOf(provider, 'authorization'), home);

  function ownPath(path: string, before: string): string | undefined {
    if (isWithin(path, before + WELL_KNOWN)) return path.slice(before.length);
    if (!path.startsWith(before + pathPrefix)) return undefined;
    const rest = path.slice(before.length + pathPrefix.length);
    return areas.some((area) => isWithin(rest, area)) ? rest : undefined;
  }

  return (ctx) => {
    const mount = mountOf(ctx);
    const unstripped = leadsHome(settings, mount) ? home.slice(mount.length) : '';
    const path = ownPath(ctx.path, unstripped);
    if (path) return { path, mount };
    if (mount !== '' || unstripped === '') return undefined;

    // Something has taken the issuer's path off, and tells the provider only later. Or the host
    // passes on a well-known address from the root of its origin.
    const isOurs = !routesHoldHome || isWithin(ctx.path, WELL_KNOWN);
    const stripped = isOurs ? ownPath(ctx.path, '') : undefined;
    return stripped ? { path: stripped, mount: routesHoldHome ? '' : home } : undefined;
  };
}

/** Runs `serve` with the request's path changed. What comes before and after sees the real one. */
export async function servedAs(
  ctx: Context,
  path: string,
  serve: (ctx: Context, next: Next) => Promise<unknown>,
  next: Next,
): Promise<void> {
  const { url } = ctx;
  ctx.path = path;
  try {
    await serve(ctx, () => {
      ctx.url = url;
      return next();
    });
  } finally {
    ctx.url = url;
  }
}
