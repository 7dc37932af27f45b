import type { Context } from 'koa';
import type { Core } from '../../core/core.js';
import { SECOND } from '../../runtime/clock.js';
import { digest } from '../../secrets/tokens.js';

export type Exchange = Pick<Context, 'cookies' | 'append'>;

/** One of our own cookies. Values are URL-safe. Without `path`, the provider's pages get it too. */
export interface Cookie {
  name: string;
  path?: string;
  life: number;
}

/** The cookie's `path` is one of ours, such as `/account`. */
export function setCookie(
  core: Pick<Core, 'settings' | 'place'>,
  ctx: Exchange,
  cookie: Cookie,
  value: string,
): void {
  const { pages, cookies } = core.place;
  const path = cookie.path === undefined ? cookies || '/' : pages + cookie.path;
  setCookieAt(core, ctx, { ...cookie, path }, value);
}

/**
 * The cookie's `path` is from the root of the origin. `Secure` follows the issuer rather than the
 * request, since TLS may end at a proxy.
 */
export function setCookieAt(
  { settings }: Pick<Core, 'settings'>,
  ctx: Exchange,
  cookie: Required<Cookie>,
  value: string,
): void {
  const secure = settings.origin.startsWith('https:') ? '; Secure' : '';
  const maxAge = value === '' ? 0 : Math.floor(cookie.life / SECOND);
  ctx.append(
    'Set-Cookie',
    `passkeys_${cookie.name}=${value}; Path=${cookie.path}; Max-Age=${maxAge}; HttpOnly; SameSite=Lax${secure}`,
  );
}

export function readCookie(ctx: Exchange, name: string): string | undefined {
  return ctx.cookies.get(`passkeys_${name}`, { signed: false });
}

/** Each account that a browser is remembered for has its own cookie. */
export function rememberedCookie(accountId: string): string {
  return `remembered_${digest(accountId).slice(0, 8)}`;
}

export function rememberedId(
  core: Pick<Core, 'settings'>,
  ctx: Exchange,
  accountId: string,
): string | undefined {
  if (core.settings.rememberBrowser.days === 0) return undefined;
  const token = readCookie(ctx, rememberedCookie(accountId));
  return token && digest(token);
}
