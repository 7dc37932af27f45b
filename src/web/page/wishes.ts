import { API_SCOPE, apiLabel } from '../../oidc/clients/apis.js';
import type { Translator } from '../../text/translator.js';

const DESCRIBED = ['openid', 'profile', 'email', 'offline_access', 'tenants', 'groups'];

/** What an authorization request asks for, a line for each thing. */
export function wishesOf(
  { t }: Translator,
  { scope, resource }: Record<string, unknown>,
  claims: readonly string[] = [],
): string[] {
  const names = [...String(scope ?? '').split(' '), ...claims];
  const apis = [resource ?? []].flat().map((indicator) => apiLabel(String(indicator)));
  const lines = names
    .filter((name) => name !== '' && name !== API_SCOPE)
    .map((name) => (DESCRIBED.includes(name) ? t(`scope.${name}`) : t('scope.named', { name })));
  return [...new Set([...apis.map((api) => t('scope.api', { api })), ...lines])];
}
