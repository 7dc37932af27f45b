import type Provider from 'oidc-provider';
import type { KoaContextWithOIDC } from 'oidc-provider';

/** The provider's `urlFor` puts a route under the issuer's path. */
export function authorizationUrl(provider: Provider): string {
  return provider.urlFor('authorization');
}

/** A request's `urlFor` follows where the provider is mounted, and `pathFor` the issuer. */
export function isMountedAtIssuer({ oidc }: KoaContextWithOIDC): boolean {
  const { pathname } = new URL(oidc.urlFor('authorization'));
  return pathname === oidc.provider.pathFor('authorization');
}

/** For comparing with `endpointAt`. `pathFor` throws for a feature that the host has left off. */
export function endpointOf(
  provider: Provider,
  route: 'authorization' | 'end_session' | 'code_verification',
): string | undefined {
  try {
    return provider.pathFor(route, { mountPath: '' }).toLowerCase();
  } catch {
    return undefined;
  }
}

/** The provider takes its paths in any case, and with a closing slash. */
export function endpointAt(path: string): string {
  return path.toLowerCase().replace(/\/+$/, '');
}

/** The provider's development pages take any password. Only they have a route of this name. */
export function hasDevelopmentPages(provider: Provider): boolean {
  try {
    return Boolean(provider.pathFor('interaction', { uid: 'any' }));
  } catch {
    return false;
  }
}
