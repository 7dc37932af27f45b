import type Provider from 'oidc-provider';
import type { Client, ClientMetadata, Configuration, JWK } from 'oidc-provider';
import { type Core, pageUrl } from '../../core/core.js';
import { SetupError } from '../../outcomes/errors.js';
import { randomToken } from '../../secrets/tokens.js';
import { allowPlainRequests } from '../internals/client-model.js';
import { redirectByMount } from '../internals/koa-mounting.js';
import { placeAt } from '../request/place.js';
import { OWN_CLIENT_ID, RETURN_PATH } from './own-client.js';

// The built-in client must be valid under any host's rules for clients. It gets no code and no
// token, so the rules that protect those are lifted for it, and for it alone.

type Algorithm = NonNullable<ClientMetadata['id_token_signed_response_alg']>;

const ALGORITHMS_BY_KEY: Record<string, Algorithm[]> = {
  RSA: ['RS256', 'PS256', 'RS384', 'PS384', 'RS512', 'PS512'],
  'P-256': ['ES256'],
  'P-384': ['ES384'],
  'P-521': ['ES512'],
  Ed25519: ['Ed25519', 'EdDSA'],
};

/** Nothing is ever signed for it, but the provider wants an algorithm that it has a key for. */
function signable(host: Configuration, enabled?: readonly string[]): Algorithm | undefined {
  const keys: readonly Pick<JWK, 'kty' | 'crv' | 'alg' | 'use'>[] = host.jwks?.keys ?? [];
  return keys
    .filter(({ use }) => use !== 'enc')
    .flatMap(({ kty, crv, alg }) =>
      (ALGORITHMS_BY_KEY[String(crv ?? kty)] ?? []).filter((name) => !alg || name === alg),
    )
    .find((name) => enabled?.includes(name) ?? true);
}

/** Not `none` if it can be helped: anyone could then call introspection in this client's name. */
function authentication({ clientDefaults, clientAuthMethods = [] }: Configuration) {
  const allowed = [...clientAuthMethods];
  const preferred = clientDefaults?.token_endpoint_auth_method;
  const method = [preferred, ...allowed].find((name) => name && name !== 'none');
  const usual = allowed.length > 0 ? 'none' : 'client_secret_basic';
  // Credentials of each kind, which nobody holds.
  return {
    token_endpoint_auth_method: method ?? usual,
    client_secret: randomToken(64),
    jwks: { keys: [] },
    tls_client_auth_subject_dn: `CN=${randomToken()}`,
  } satisfies Partial<ClientMetadata>;
}

/** It asks for no token: the pages read the provider's session. */
export function ownClient(
  core: Pick<Core, 'settings' | 'place'>,
  host: Configuration,
): ClientMetadata {
  const { enabledJWA: enabled = {}, subjectTypes = ['public'] } = host;
  return {
    client_id: OWN_CLIENT_ID,
    client_name: core.settings.serviceName,
    ...authentication(host),
    application_type: 'web',
    subject_type: [...subjectTypes].includes('public') ? 'public' : 'pairwise',
    redirect_uris: [pageUrl(core, RETURN_PATH)],
    post_logout_redirect_uris: [],
    response_types: ['none'],
    response_modes: ['query'],
    grant_types: [],
    scope: 'openid',
    id_token_signed_response_alg: signable(host, enabled.idTokenSigningAlgValues),
    authorization_signed_response_alg: signable(host, enabled.authorizationSigningAlgValues),
    introspection_signed_response_alg: signable(host, enabled.introspectionSigningAlgValues),
    skip_consent: true,
  };
}

export const isOwnClient = (client: Client | undefined): boolean =>
  client?.clientId === OWN_CLIENT_ID;

/**
 * A host may require pushed or signed requests of every client. Our pages send neither. And they
 * are wherever the provider is mounted, which its metadata could not know.
 */
export async function exemptOwnClient(
  core: Pick<Core, 'settings' | 'place'>,
  provider: Provider,
): Promise<void> {
  const client = await provider.Client.find(OWN_CLIENT_ID).catch((error) => {
    const cause = error?.error_description ?? error;
    throw new SetupError(
      `clientDefaults: they do not fit the client of the account page (${cause}); move that setting to your own clients`,
    );
  });
  if (!client) throw new SetupError('clients: give them to `passkeys.configure`, not after it');
  allowPlainRequests(client);
  redirectByMount(provider, client, (mount) =>
    pageUrl({ ...core, place: placeAt(core, provider, mount) }, RETURN_PATH),
  );
}

type Features = Pick<NonNullable<Configuration['features']>, 'fapi' | 'resourceIndicators'>;

/** The host's hooks that would ask for a profile or a resource on behalf of our client. */
export function featuresSparingOwnClient({ fapi, resourceIndicators }: Features): Features {
  const spared: Features = {};
  if (fapi?.enabled && fapi.profile) {
    const { profile } = fapi;
    spared.fapi = {
      ...fapi,
      profile(ctx, client) {
        if (isOwnClient(client)) return undefined;
        return typeof profile === 'function' ? profile(ctx, client) : profile;
      },
    };
  }
  if (resourceIndicators?.defaultResource) {
    const { defaultResource } = resourceIndicators;
    spared.resourceIndicators = {
      ...resourceIndicators,
      defaultResource: (ctx, client, oneOf) =>
        isOwnClient(client) ? [] : defaultResource(ctx, client, oneOf),
    };
  }
  return spared;
}
