import { type Client, type Configuration, errors } from 'oidc-provider';
import { z } from 'zod';
import { LEVELS, type Level } from '../../policy/levels.js';
import { CREATED_AT } from '../../tenants/clients.js';
import { OWN_CLIENT_ID } from './own-client.js';

/** The client metadata that this package adds. */
export const clientSettingsShape = {
  skip_consent: z.boolean('must be true or false').optional(),
  min_level: z.enum(LEVELS, `must be one of ${LEVELS.join(', ')}`).optional(),
  require_email: z.boolean('must be true or false').optional(),
  tenant: z.string('must be the slug of a tenant').min(1).optional(),
};

const SCHEMAS = new Map<string, z.ZodType>(Object.entries(clientSettingsShape));

const OPERATORS_ONLY = ['skip_consent', 'tenant'];

export interface ClientRules {
  skipConsent: boolean;
  minLevel?: Level;
  requireEmail: boolean;
  tenant?: string;
}

export function clientRules(client: Client | undefined): ClientRules {
  return {
    skipConsent: client?.skip_consent === true,
    minLevel: LEVELS.find((level) => level === client?.min_level),
    requireEmail: client?.require_email === true,
    tenant: typeof client?.tenant === 'string' ? client.tenant : undefined,
  };
}

/** Nothing that a deleted client was given comes back with its ID. */
export function isFromEarlierClient(
  client: Client | undefined,
  { iat }: { iat?: number },
): boolean {
  const createdAt = client?.[CREATED_AT];
  return typeof createdAt === 'number' && iat !== undefined && iat < createdAt;
}

type ExtraMetadata = Configuration['extraClientMetadata'];

export function withClientSettings({
  extraClientMetadata: host,
  features,
}: Configuration): ExtraMetadata {
  const documents = features?.clientIdMetadataDocument?.enabled;
  const hostProperties = host?.properties ?? [];
  return {
    properties: [...new Set([...hostProperties, ...SCHEMAS.keys(), CREATED_AT])],
    validator(ctx, key, value, metadata) {
      const problem = SCHEMAS.get(key)?.safeParse(value).error?.issues[0];
      if (problem) throw new errors.InvalidClientMetadata(`${key} ${problem.message}`);
      // A client that registers, or whose ID is the address of its metadata, describes itself.
      const selfMade = ctx || (documents && metadata.client_id.startsWith('https://'));
      if (selfMade && OPERATORS_ONLY.includes(key) && value !== undefined) {
        throw new errors.InvalidClientMetadata(`${key} is set by the operator, not by the client`);
      }
      // Our own client cannot know what the host requires of its apps.
      const isHosts = hostProperties.includes(key) && metadata.client_id !== OWN_CLIENT_ID;
      return isHosts ? host?.validator?.(ctx, key, value, metadata) : undefined;
    },
  };
}

/** Where a person can start again, when a sign-in for this client has expired. */
export function homeOf(client: Client): string | undefined {
  const redirect = URL.parse(client.redirectUris?.[0] ?? '');
  return client.clientUri ?? (redirect?.protocol.startsWith('http') ? redirect.origin : undefined);
}
