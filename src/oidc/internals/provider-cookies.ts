import type { Context } from 'koa';
import type Provider from 'oidc-provider';
import type { KoaContextWithOIDC } from 'oidc-provider';

type CookieOptions = Parameters<Context['cookies']['set']>[2];

/** `interactionDetails` asks only for a cookie of this name that holds the `uid`, whoever set it. */
export function setInteractionCookie(
  ctx: KoaContextWithOIDC,
  uid: string,
  options: CookieOptions,
): void {
  ctx.cookies.set(ctx.oidc.provider.cookieName('interaction'), uid, options);
}

/** Unverified. `cookieName` knows what the host has called the cookie. */
export function sessionCookie(provider: Provider, ctx: Context): string | undefined {
  return ctx.cookies.get(provider.cookieName('session'), { signed: false });
}
