import type Provider from 'oidc-provider';

/**
 * The provider is the Koa application, so each request inherits from its `request` and `context`.
 * It makes its links from a request's host and protocol, and from koa-mount's `mountPath`.
 */
export function pinAddress(provider: Provider, { host, protocol }: URL, mountPath: string): void {
  Object.defineProperties(provider.request, {
    host: { value: host },
    protocol: { value: protocol.slice(0, -1) },
  });
  Object.assign(provider.context, { mountPath });
}

/** The provider signs all its cookies with Koa's `keys`, as they are at each request. */
export function signCookiesWith(provider: Provider, signer: Provider['keys']): void {
  provider.keys = signer;
}

/** The errors that the provider does not answer reach Koa's own handler, which heeds `silent`. */
export function silenceKoa(provider: Provider): void {
  provider.silent = true;
}
