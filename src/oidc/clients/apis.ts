import { unescape as decoded, escape as encoded } from 'node:querystring';
import type Provider from 'oidc-provider';
import { type Level, strictest } from '../../policy/levels.js';

/** The `min_level` of the API with this resource indicator or audience. */
type ApiLevel = (name: string) => Level | undefined;

const apiLevels = new WeakMap<Provider, ApiLevel>();

export function useApiLevels(provider: Provider, levelOf: ApiLevel): void {
  apiLevels.set(provider, levelOf);
}

/** The strictest of a client's own `min_level` and those of the APIs that a token is for. */
export function minLevelWith(
  provider: Provider,
  own: Level | undefined,
  apis: readonly string[],
): Level | undefined {
  const levelOf = apiLevels.get(provider);
  const levels = [own ?? [], ...apis.map((name) => levelOf?.(name) ?? [])].flat();
  return levels.length > 0 ? strictest(levels) : undefined;
}

/**
 * Stands for "may call this API" in a request and its grant, and is in no access token. The provider
 * grants nothing without a scope, and would ask no consent for an API whose scopes are not wanted.
 */
export const API_SCOPE = 'urn:oidc-passkeys:api';

const NAMED = `${API_SCOPE}:`;

/** One spelling for each API. RFC 8707 wants a URI, and many audiences are plain names. */
export function indicatorOf(audience: string): string {
  return URL.parse(audience)?.href ?? NAMED + encoded(Buffer.from(audience).toString());
}

/** An indicator as people read it. */
export function apiLabel(indicator: string): string {
  return indicator.startsWith(NAMED)
    ? decoded(indicator.slice(NAMED.length))
    : indicator.replace(/\/$/, '');
}
