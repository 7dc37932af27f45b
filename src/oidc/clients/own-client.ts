import type Provider from 'oidc-provider';
import { type Core, pageUrl } from '../../core/core.js';
import { ACR } from '../../policy/acr.js';
import type { Level } from '../../policy/levels.js';
import { routeOf } from '../internals/named-routes.js';

/** The account and admin pages sign people in as this client, so there is only one way in. */
export const OWN_CLIENT_ID = 'oidc-passkeys';

export const RETURN_PATH = '/account/return';

export interface OwnRequest {
  /** One of our paths, such as `/account`. */
  returnTo: string;
  level?: Level;
  /** In seconds. */
  maxAge?: number;
  prompt?: 'login' | 'create';
}

export function ownSignInUrl(
  core: Pick<Core, 'settings' | 'place'>,
  provider: Provider,
  request: OwnRequest,
): string {
  const url = new URL(
    core.settings.origin + core.place.provider + routeOf(provider, 'authorization'),
  );
  const parameters = {
    client_id: OWN_CLIENT_ID,
    response_type: 'none',
    scope: 'openid',
    redirect_uri: pageUrl(core, RETURN_PATH),
    state: request.returnTo,
    acr_values: request.level && ACR[request.level],
    max_age: request.maxAge?.toString(),
    prompt: request.prompt,
  };
  for (const [name, value] of Object.entries(parameters)) {
    if (value !== undefined) url.searchParams.set(name, value);
  }
  return url.href;
}

/** The path that an authorization request of our own client will return to. */
export function ownReturnPath(params: Record<string, unknown>): string | undefined {
  return params.client_id === OWN_CLIENT_ID ? String(params.state) : undefined;
}

/** Stands in for a return path when a mailed link opens in a browser with no sign-in under way. */
export const OPENING_LINK = 'link';
