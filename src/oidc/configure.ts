import type { Configuration, ErrorOut, KoaContextWithOIDC } from 'oidc-provider';
import type { Core } from '../core/core.js';
import { LOCALES } from '../text/locales.js';
import { loadGrant } from './authorization/grants.js';
import { interactionsFor } from './authorization/interactions.js';
import { withClientSettings } from './clients/client-settings.js';
import { featuresSparingOwnClient, ownClient } from './clients/own-client-metadata.js';
import { extraParamsFor } from './extra-params.js';
import { adapterFor } from './host/adapter.js';
import { cookiesFor } from './host/cookie-keys.js';
import { noteRun } from './host/wiring.js';
import { claimsFor, tokenClaimsFor } from './tokens/claims.js';
import { findAccountFor } from './tokens/find-account.js';
import { withIntrospectionCheck } from './tokens/introspection.js';

/** Our pages for the answers that the provider gives itself. */
export interface ProviderPages {
  error(ctx: KoaContextWithOIDC, out: ErrorOut, error: Error): Promise<void>;
  confirmSignOut(ctx: KoaContextWithOIDC, form: string): Promise<void>;
  signedOut(ctx: KoaContextWithOIDC): Promise<void>;
}

function discoveryFor(
  { settings, directory }: Pick<Core, 'settings' | 'directory'>,
  host: Configuration,
): Configuration['discovery'] {
  const prompts = ['none', 'login', 'consent', 'create'];
  const signsUp = settings.signUp === 'open' && !directory && !host.interactions?.policy;
  return {
    ui_locales_supported: [...LOCALES],
    ...(signsUp ? { prompt_values_supported: prompts } : {}),
    ...host.discovery,
  };
}

/** The host's configuration, with ours added. The host's own object is left as it is. */
export function configure(core: Core, host: Configuration, pages: ProviderPages): Configuration {
  const { responseTypes } = host;
  const features = withIntrospectionCheck(core, host.features ?? {});
  const findAccount = findAccountFor(core, host);
  return {
    ...host,
    renderError: host.renderError ?? pages.error,
    adapter: adapterFor(core, host),
    findAccount(ctx, id, token) {
      noteRun(ctx, 'findAccount');
      return findAccount(ctx, id, token);
    },
    interactions: interactionsFor(core, host),
    loadExistingGrant: loadGrant(host.loadExistingGrant),
    acrValues: [...new Set([...core.acrNames.keys(), ...(host.acrValues ?? [])])],
    claims: claimsFor(host),
    extraTokenClaims: tokenClaimsFor(core, host),
    extraClientMetadata: withClientSettings(host),
    extraParams: extraParamsFor(host),
    discovery: discoveryFor(core, host),
    clients: [...(host.clients ?? []), ownClient(core, host)],
    ...(responseTypes ? { responseTypes: [...new Set([...responseTypes, 'none' as const])] } : {}),
    cookies: cookiesFor(core, host),
    features: {
      ...features,
      ...featuresSparingOwnClient(features),
      // They would sign anybody in with any password.
      devInteractions: { enabled: false },
      claimsParameter: {
        ...features.claimsParameter,
        enabled: features.claimsParameter?.enabled ?? true,
      },
      rpInitiatedLogout: {
        logoutSource: pages.confirmSignOut,
        postLogoutSuccessSource: pages.signedOut,
        ...features.rpInitiatedLogout,
      },
    },
  };
}
