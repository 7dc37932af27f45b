import { type Cookie, readCookie, setCookie } from '../../oidc/request/cookies.js';
import type { Visit } from './visit.js';

/**
 * A value that the browser carries from one page to the next, in an encrypted cookie. So a secret
 * that is not yet confirmed, or is shown only once, survives a reload and is never stored.
 */
export interface Stash<T> {
  put(value: T): void;
  peek(): T | undefined;
  clear(): void;
}

/** The value opens only for the same `owner`. */
export function stash<T>({ core, ctx }: Visit, cookie: Cookie, owner = ''): Stash<T> {
  const purpose = `stash:${cookie.name}:${owner}`;
  return {
    put(value) {
      const text = JSON.stringify({ value, until: core.clock() + cookie.life });
      setCookie(core, ctx, cookie, core.keyring.seal(purpose, text));
    },
    peek() {
      const sealed = readCookie(ctx, cookie.name);
      const text = sealed && core.keyring.open(purpose, sealed);
      if (!text) return undefined;
      const { value, until }: { value: T; until: number } = JSON.parse(text);
      return core.clock() < until ? value : undefined;
    },
    clear: () => setCookie(core, ctx, cookie, ''),
  };
}
