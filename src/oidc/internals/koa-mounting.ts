import { subscribe } from 'node:diagnostics_channel';
import type { IncomingMessage } from 'node:http';
import type { Context, Middleware, Next } from 'koa';
import type Provider from 'oidc-provider';
import type { Client } from 'oidc-provider';

/** koa-mount leaves `mountPath` behind when another mount of the host's has passed a request on. */
function koaMountOf({ mountPath, originalUrl, url, path, oidc }: Context): string | undefined {
  if (!mountPath || oidc || originalUrl !== url) return mountPath;
  return `${path}/`.startsWith(mountPath.replace(/\/?$/, '/')) ? undefined : mountPath;
}

/**
 * What the provider will put before its routes in this request: the part of `originalUrl` that a
 * framework has taken off, or else koa-mount's `mountPath`, or else Express's `baseUrl`.
 */
export function mountOf(ctx: Context): string {
  const { req, url } = ctx;
  const { originalUrl, baseUrl }: IncomingMessage & { originalUrl?: string; baseUrl?: string } =
    req;
  const takenOff = originalUrl?.endsWith(url) ? originalUrl.slice(0, -url.length) : '';
  return takenOff || koaMountOf(ctx) || baseUrl || '';
}

let requestLines: WeakMap<IncomingMessage, string | undefined> | undefined;

/** Frameworks and hosts rewrite `url` and `originalUrl` alike. Node shows each request before them. */
export function keepRequestLines(): void {
  if (requestLines) return;
  requestLines = new WeakMap();
  subscribe('http.server.request.start', (message) => {
    const { request } = message as { request: IncomingMessage };
    requestLines?.set(request, request.url);
  });
}

/** Whether the request line itself had this mount before the path that the provider sees. */
export function wasSentTo({ req, path }: Context, mount: string): boolean {
  return requestLines?.get(req)?.split('?', 1)[0] === mount + path;
}

/**
 * Gives a configured client one redirect address for each mount. The provider asks
 * `redirectUriAllowed` of the one object that it keeps for the client, within the request.
 */
export function redirectByMount(
  provider: Provider,
  client: Client,
  addressAt: (mount: string) => string,
): void {
  client.redirectUriAllowed = (address) => {
    const { ctx } = provider.constructor as typeof Provider;
    return ctx !== undefined && address === addressAt(mountOf(ctx));
  };
}

/**
 * Under koa-mount, `ctx` is the outer app's. The provider would then sign its interaction cookie
 * with that app's keys, and check it with its own. On its routes it gets its own cookie jar.
 */
export function withProviderCookies(provider: Provider): Middleware {
  async function underMount(ctx: Context, next: Next): Promise<void> {
    const outer = ctx.cookies;
    const get = (): Context['cookies'] => ctx.oidc?.cookies ?? outer;
    Object.defineProperty(ctx, 'cookies', { get, configurable: true });
    try {
      await next();
    } finally {
      Reflect.deleteProperty(ctx, 'cookies');
    }
  }
  return (ctx, next) => (ctx.app === provider ? next() : underMount(ctx, next));
}
