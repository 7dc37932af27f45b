import type { Settings } from '../settings/settings.js';

/** Where things are on the issuer's origin. Each is a path with no closing slash. */
export interface Place {
  /** What comes before the provider's own `routes`. */
  provider: string;
  /** What comes before `/account` and our other paths, in the answer to one request. */
  pages: string;
  /** As `pages`, in mail and in links for other people. Nothing that can be forged sets it. */
  links: string;
  /** Holds our pages and the authorization endpoint alike. */
  cookies: string;
}

/** What the settings alone say. */
export function configuredPlace({ home, pathPrefix }: Settings): Place {
  const pages = home + pathPrefix;
  return { provider: home, pages, links: pages, cookies: home };
}

export function isWithin(path: string, folder: string): boolean {
  return path.startsWith(folder) && (path.length === folder.length || path[folder.length] === '/');
}
