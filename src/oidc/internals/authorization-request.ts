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

/** The provider reads the parameter again after `assertClaimsParameter`, and keeps nothing of before. */
export function replaceClaimsParameter({ oidc }: KoaContextWithOIDC, claims: string): void {
  Object.assign(oidc.params ?? {}, { claims });
}

/** `authorization.accepted` comes after all checks and before any code, so a throw ends the request. */
export function beforeIssuing(provider: Provider, guard: (ctx: KoaContextWithOIDC) => void): void {
  provider.prependListener('authorization.accepted', guard);
}
