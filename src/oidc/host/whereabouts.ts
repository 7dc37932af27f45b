import type { Context } from 'koa';
import type Provider from 'oidc-provider';
import type { Core } from '../../core/core.js';
import { configuredPlace, type Place } from '../../core/place.js';
import { keepRequestLines, mountOf, wasSentTo } from '../internals/koa-mounting.js';
import { watchInteractionMounts } from '../internals/named-routes.js';
import { isAway, leadsHome, placeAt } from '../request/place.js';

/** A host's page asks for its button just after it has looked the interaction up. */
const MAX_INTERACTIONS = 1000;

/**
 * What requests have shown of a mount that the settings do not name.
 *
 * A host may take its mount from a header such as `X-Forwarded-Prefix`, and a mailed link must not
 * go where a stranger says. So links follow only a mount that was in the request line: a request
 * for that path has reached the provider, and so will whoever opens the link.
 */
export class Whereabouts {
  readonly #core: Pick<Core, 'settings' | 'place' | 'logger'>;
  readonly #pagesByInteraction = new Map<string, string>();
  /** Where authorization requests have come. Once one has come home, links stay there. */
  #seen?: 'home' | 'away';
  readonly #logged = new Set<'info' | 'warn'>();

  constructor(core: Pick<Core, 'settings' | 'place' | 'logger'>) {
    this.#core = core;
  }

  watch(provider: Provider): void {
    if (this.#core.settings.mountedAt !== undefined) return;
    keepRequestLines();
    watchInteractionMounts(provider, (uid, mount) => {
      if (!isAway(this.#core.settings, mount)) return;
      const known = this.#pagesByInteraction;
      known.set(uid, placeAt(this.#core, provider, mount).pages);
      const [oldest = ''] = known.keys();
      if (known.size > MAX_INTERACTIONS) known.delete(oldest);
    });
  }

  /** An authorization request shows where people sign in, and links outside a request go there. */
  learnFrom(provider: Provider, ctx: Context): void {
    const { settings, place } = this.#core;
    if (this.#seen === 'home' || settings.mountedAt !== undefined) return;
    const mount = mountOf(ctx);
    if (leadsHome(settings, mount)) {
      // A framework that tidies an odd address can hide its mount.
      if (mount === '' && !wasSentTo(ctx, '')) return;
      this.#seen = 'home';
      Object.assign(place, configuredPlace(settings));
    } else if (isAway(settings, mount) && this.#isProved(ctx, mount)) {
      // Routers ignore case, and a visitor's spelling is no reason to change ours.
      if (this.#seen && mount.toLowerCase() === place.provider.toLowerCase()) return;
      this.#seen = 'away';
      const found = placeAt(this.#core, provider, mount);
      Object.assign(place, found, { links: found.pages });
    }
  }

  /** Until an authorization request has come, links follow the request that makes them. */
  placeFor(provider: Provider, ctx: Context, mount: string): Place {
    const place = placeAt(this.#core, provider, mount);
    const follows = !this.#seen && isAway(this.#core.settings, mount) && this.#isProved(ctx, mount);
    return follows ? { ...place, links: place.pages } : place;
  }

  pagesOf(uid: string): string {
    return this.#pagesByInteraction.get(uid) ?? this.#core.place.pages;
  }

  #isProved(ctx: Context, mount: string): boolean {
    const isProved = wasSentTo(ctx, mount);
    const level = isProved ? 'info' : 'warn';
    if (!this.#logged.has(level)) {
      this.#logged.add(level);
      this.#core.logger[level](
        { mount },
        isProved
          ? "mountedAt: the provider is not at the issuer's path; set it if a process makes links before it serves a request"
          : "mountedAt: the provider's mount is not in the request line, so mailed links do not follow it; set it to the public path",
      );
    }
    return isProved;
  }
}
