import type { EventEmitter } from 'node:events';
import type Provider from 'oidc-provider';
import type { KoaContextWithOIDC } from 'oidc-provider';

export interface Permissions {
  scopes: string[];
  claims: string[];
  /** Scopes by resource indicator. */
  resources: Record<string, string[]>;
}

/**
 * `prompts` has the values of the `prompt` parameter, also once an interaction has met them. The
 * provider turns `max_age=0` into `prompt=login`, which in the device flow stays behind in the code.
 */
export function hasPrompt({ oidc }: KoaContextWithOIDC, name: 'login' | 'none'): boolean {
  return oidc.prompts.has(name) || oidc.entities.DeviceCode?.params?.prompt === name;
}

/** The device flow asks the checks on two routes of its own: when a code is confirmed, and resumed. */
export function isForDevice({ oidc }: KoaContextWithOIDC): boolean {
  return oidc.route === 'code_verification' || oidc.route === 'device_resume';
}

/** These are what the consent prompt compares a grant with, and are there when it is loaded. */
export function requestedPermissions({ oidc }: KoaContextWithOIDC): Permissions {
  const resources = Object.entries(oidc.resourceServers ?? {}).map(([indicator, server]) => [
    indicator,
    [...oidc.requestParamScopes].filter((scope) => server.scopes.has(scope)),
  ]);
  return {
    scopes: [...oidc.requestParamOIDCScopes],
    claims: [...oidc.requestParamClaims],
    resources: Object.fromEntries(resources),
  };
}

/** The provider reads the parameter again after the validators of `extraParams`, and keeps nothing of before. */
export function replaceClaimsParameter({ oidc }: KoaContextWithOIDC, claims: string): void {
  Object.assign(oidc.params ?? {}, { claims });
}

/** A parameter that a validator of `extraParams` has unset is in no interaction and no hook. */
export function dropParameter({ oidc }: KoaContextWithOIDC, name: string): void {
  Object.assign(oidc.params ?? {}, { [name]: undefined });
}

/** `authorization.accepted` comes after all checks and before any code, so a throw ends the request. */
export function beforeIssuing(provider: Provider, guard: (ctx: KoaContextWithOIDC) => void): void {
  provider.prependListener('authorization.accepted', guard);
  ownListeners.add(guard);
}

const ownListeners = new WeakSet<object>();

/** Those of an authorization request's events that are given its context. */
const REQUEST_EVENTS = /^(authorization\.|interaction\.(started|ended)$)/;

/** All events go through the provider's `emit`. Only our guards hear of this client's requests. */
export function muteRequestsOf(provider: EventEmitter, clientId: string): void {
  const { emit } = provider;
  provider.emit = (name: string | symbol, ...parts) => {
    const ctx: KoaContextWithOIDC | undefined = REQUEST_EVENTS.test(String(name))
      ? parts[0]
      : undefined;
    if (ctx?.oidc?.client?.clientId !== clientId) return emit.call(provider, name, ...parts);
    for (const listener of provider.listeners(name)) if (ownListeners.has(listener)) listener(ctx);
    return false;
  };
}
