import type { Context } from 'koa';
import type Provider from 'oidc-provider';
import type { Core } from '../../core/core.js';
import { isWithin, type Place } from '../../core/place.js';
import { isPlainPath, type Settings } from '../../settings/settings.js';
import { mountOf } from '../internals/koa-mounting.js';
import { routeOf } from '../internals/named-routes.js';

// Our pages are at `home`, the issuer's path, whenever a request for that path reaches the
// provider. When the provider is mounted elsewhere they are under its mount, as its own routes are.

type Placed = Pick<Core, 'settings' | 'place'>;

/** Routers ignore case, so `/OIDC` is no other mount than `/oidc`. */
export function leadsHome({ home }: Settings, mount: string): boolean {
  return isWithin(home.toLowerCase(), mount.toLowerCase());
}

/** The sender of a request has a say in its mount, so only a plain path is followed. */
export function isAway(settings: Settings, mount: string): boolean {
  return settings.mountedAt === undefined && !leadsHome(settings, mount) && isPlainPath(mount);
}

/** For a provider whose `routes` come after `mount`. */
export function placeAt({ settings, place }: Placed, provider: Provider, mount: string): Place {
  const { home, pathPrefix } = settings;
  const { links } = place;
  if (isAway(settings, mount)) {
    return { provider: mount, pages: mount + pathPrefix, links, cookies: mount };
  }
  const root = leadsHome(settings, mount) ? home.slice(0, mount.length) : home;
  const together = root === home || isWithin(root + routeOf(provider, 'authorization'), home);
  return { provider: root, pages: home + pathPrefix, links, cookies: together ? home : root };
}

const entered = new WeakMap<object, Place>();

/** For a request to our pages, before its path is shortened. */
export function keepPlace(ctx: Context, place: Place): void {
  entered.set(ctx, place);
}

export function placeOf(core: Placed, provider: Provider, ctx: Context): Place {
  return entered.get(ctx) ?? placeAt(core, provider, mountOf(ctx));
}
