import type { Middleware } from 'koa';
import type Provider from 'oidc-provider';
import { pinAddress } from '../../oidc/internals/koa-application.js';

/** Browsers look for these at the root of the host, wherever the issuer is. */
const AT_ROOT = /^\/\.well-known\/(webauthn|passkey-endpoints|change-password)$/;
const OAUTH_METADATA = '/.well-known/oauth-authorization-server';

const basePathOf = (issuer: string): string => new URL(issuer).pathname.replace(/\/$/, '');

/** Koa would take these from headers. Cookies, links and discovery then follow the issuer alone. */
export function pinToIssuer(provider: Provider): void {
  pinAddress(provider, new URL(provider.issuer), basePathOf(provider.issuer));
}

/** Takes the issuer's path off each request, and leads from the top to the account page. */
export function underIssuer(issuer: string): Middleware {
  const basePath = basePathOf(issuer);
  const accountPage = new URL(`${basePath}/account`, issuer).href;
  return (ctx, next) => {
    const { path, url } = ctx.request;
    // A request line with a whole URL would put its host into the provider's links.
    if (!url.startsWith('/')) ctx.status = 400;
    else if (path === '/' || path === basePath || path === `${basePath}/`)
      ctx.redirect(accountPage);
    else if (url.startsWith(`${basePath}/`)) {
      ctx.url = url.slice(basePath.length);
      return next();
    } else if (path === OAUTH_METADATA + basePath) {
      // RFC 8414, section 3.1
      ctx.url = OAUTH_METADATA;
      return next();
    } else if (AT_ROOT.test(path)) return next();
    return undefined;
  };
}
