import type Provider from 'oidc-provider';
import type { Interaction } from 'oidc-provider';

/** A route's path as `routes` has it, with nothing before it. */
export function routeOf(provider: Provider, route: 'authorization'): string {
  return provider.pathFor(route, { mountPath: '' });
}

/** The provider makes `returnTo` of the mount and one of these routes. */
function mountBefore(provider: Provider, { uid, returnTo, deviceCode }: Interaction): string {
  const route = provider.pathFor(deviceCode ? 'device_resume' : 'resume', { mountPath: '', uid });
  const path = URL.parse(returnTo)?.pathname ?? '';
  return path.endsWith(route) ? path.slice(0, -route.length) : '';
}

/** Tells under which mount each interaction began, as a host's page looks it up. */
export function watchInteractionMounts(
  provider: Provider,
  listener: (uid: string, mount: string) => void,
): void {
  const { interactionDetails } = provider;
  provider.interactionDetails = async (request, response) => {
    const interaction = await interactionDetails.call(provider, request, response);
    listener(interaction.uid, mountBefore(provider, interaction));
    return interaction;
  };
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
