import type { MountedCore } from '../core/apps.js';
import type { Site } from '../web/page/visit.js';
import type { Passkeys } from './passkeys.js';

const sites = new WeakMap<Passkeys, Site>();

export function noteMounted(passkeys: Passkeys, site: Site): void {
  sites.set(passkeys, site);
}

export function mountedSite(passkeys: Passkeys): Site | undefined {
  return sites.get(passkeys);
}

/** For the ready server, which has pages of its own. It is not public. */
export function siteOf(passkeys: Passkeys): Site {
  const site = sites.get(passkeys);
  if (!site) throw new TypeError('Expected the result of createPasskeys, mounted on a provider');
  return site;
}

/** For the command line, which calls the same functions as the pages. */
export function coreOf(passkeys: Passkeys): MountedCore {
  return siteOf(passkeys).core;
}
