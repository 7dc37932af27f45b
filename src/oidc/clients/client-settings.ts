import { type Client, type Configuration, errors } from 'oidc-provider';
import { z } from 'zod';
import { isGroupOf, type RoleMap } from '../../policy/groups.js';
import { LEVELS, type Level } from '../../policy/levels.js';
import { CREATED_AT, EXPIRES_AT, groupsNamedBy } from '../../tenants/clients.js';
import { OWN_CLIENT_ID } from './own-client.js';

const GROUPS = 'must list one group or more, such as north or north:admin';
const ROLES = "must give each group a list of roles, as in { 'north:admin': [editor] }";
const names = (problem: string) => z.array(z.string(problem).min(1, problem), problem);

/** The client metadata that this package adds. */
export const clientSettingsShape = {
  skip_consent: z.boolean('must be true or false').optional(),
  min_level: z.enum(LEVELS, `must be one of ${LEVELS.join(', ')}`).optional(),
  require_email: z.boolean('must be true or false').optional(),
  tenant: z.string('must be the slug of a tenant').min(1).optional(),
  allowed_groups: names(GROUPS).min(1, GROUPS).optional(),
  role_map: z.record(z.string(), names(ROLES), ROLES).optional(),
};

const SCHEMAS = new Map<string, z.ZodType>(Object.entries(clientSettingsShape));

const OPERATORS_ONLY = ['skip_consent', 'tenant', 'allowed_groups', 'role_map'];

export interface ClientRules {
  skipConsent: boolean;
  minLevel?: Level;
  requireEmail: boolean;
  tenant?: string;
  allowedGroups?: string[];
  roleMap?: RoleMap;
}

export function clientRules(client: Client | undefined): ClientRules {
  return {
    skipConsent: client?.skip_consent === true,
    minLevel: LEVELS.find((level) => level === client?.min_level),
    requireEmail: client?.require_email === true,
    tenant: typeof client?.tenant === 'string' ? client.tenant : undefined,
    allowedGroups: clientSettingsShape.allowed_groups.parse(client?.allowed_groups),
    roleMap: clientSettingsShape.role_map.parse(client?.role_map),
  };
}

/** On the ready server, with `dynamicClients`. Nobody has vouched for its name or its addresses. */
export function registeredItself(client: Client | undefined): boolean {
  return client?.[EXPIRES_AT] !== undefined;
}

/** Nothing that a deleted client was given comes back with its ID. */
export function isFromEarlierClient(
  client: Client | undefined,
  { iat }: { iat?: number },
): boolean {
  const createdAt = client?.[CREATED_AT];
  return typeof createdAt === 'number' && iat !== undefined && iat < createdAt;
}

/** A tenant's client is never told of another's groups, so naming one is a mistake. */
function foreignGroup(key: string, value: unknown, tenant: unknown): string | undefined {
  if (typeof tenant !== 'string') return undefined;
  return groupsNamedBy({ [key]: value }).find((group) => !isGroupOf(tenant, group));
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
      const foreign = foreignGroup(key, value, metadata.tenant);
      if (foreign !== undefined) {
        throw new errors.InvalidClientMetadata(
          `${key} has ${foreign}, and a client of ${metadata.tenant} knows only ${metadata.tenant} and ${metadata.tenant}:NAME`,
        );
      }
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
  if (registeredItself(client)) return undefined;
  const redirect = URL.parse(client.redirectUris?.[0] ?? '');
  return client.clientUri ?? (redirect?.protocol.startsWith('http') ? redirect.origin : undefined);
}
