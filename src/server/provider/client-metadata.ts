import { type Client, type ClientMetadata, type Configuration, errors } from 'oidc-provider';
import { z } from 'zod';
import { indicatorOf } from '../../oidc/clients/apis.js';
import { CREATED_AT, EXPIRES_AT, groupsNamedBy } from '../../tenants/clients.js';
import type { ServerSettings } from '../settings/load.js';

export const isPublic = (client: Client): boolean => client.clientAuthMethod === 'none';

/** `URL` gives no origin for a scheme such as `capacitor:`, though an app's web view sends one. */
export function originOf(address: string): string | undefined {
  const url = URL.parse(address);
  return url?.host ? `${url.protocol}//${url.host}` : undefined;
}

const ORIGINS = 'must list origins with no path, such as capacitor://localhost';
const APIS = 'must list audiences out of apis';

/** What the ready server adds to the plugin's client settings. */
const shape = {
  refresh_in_session: z.boolean('must be true or false').optional(),
  apis: z.array(z.string(APIS), APIS).optional(),
  allowed_origins: z
    .array(
      z.string(ORIGINS).refine((text) => originOf(text) === text, ORIGINS),
      ORIGINS,
    )
    .optional(),
};

const GROUP = /^[a-z0-9-]+(:\S(.*\S)?)?$/;

const SCHEMAS = new Map<string, z.ZodType>(Object.entries(shape));

/** Where a client's `scope` has its API scopes, which the provider would not take there. */
export const API_SCOPES = 'passkeys_api_scopes';

/** One of a client's lists, which were checked when it was loaded. */
export function listOf(
  client: Client,
  name: 'apis' | 'allowed_origins' | typeof API_SCOPES,
): string[] | undefined {
  const list = client[name];
  return Array.isArray(list) ? list : undefined;
}

function problemWith(
  { apis, dynamicClients }: ServerSettings,
  key: string,
  metadata: ClientMetadata,
): string | undefined {
  const value = metadata[key];
  const issue = SCHEMAS.get(key)?.safeParse(value).error?.issues[0];
  if (issue) return `${key} ${issue.message}`;
  if (key === EXPIRES_AT && value !== undefined && !dynamicClients) {
    return 'the client registered itself, and dynamicClients is off';
  }
  const noGroup = groupsNamedBy({ [key]: value }).find((group) => !GROUP.test(group));
  if (noGroup !== undefined)
    return `${key} has ${noGroup}, which nobody can be in; write SLUG or SLUG:NAME, with the slug in lower case`;
  // A client that is stored already goes on signing people in when one of its APIs is gone.
  if (key !== 'apis' || !Array.isArray(value) || metadata[CREATED_AT]) return undefined;
  const known = apis.map(({ audience }) => indicatorOf(audience));
  const unknown = value.find((audience) => !known.includes(indicatorOf(audience)));
  return unknown === undefined
    ? undefined
    : `apis has ${unknown}, which is not in the server's apis`;
}

function moveApiScopes({ apis }: ServerSettings, metadata: ClientMetadata): void {
  if (apis.length === 0 || typeof metadata.scope !== 'string') return;
  const scopes = metadata.scope.split(' ');
  const ofApis = scopes.filter((scope) => apis.some((api) => api.scopes.includes(scope)));
  metadata[API_SCOPES] = ofApis;
  metadata.scope = scopes.filter((scope) => !ofApis.includes(scope)).join(' ') || 'openid';
}

export function clientMetadataFor(settings: ServerSettings): Configuration['extraClientMetadata'] {
  return {
    properties: [...SCHEMAS.keys(), 'allowed_groups', 'role_map', API_SCOPES, EXPIRES_AT],
    validator(_ctx, key, _value, metadata) {
      const problem = problemWith(settings, key, metadata);
      if (problem) throw new errors.InvalidClientMetadata(problem);
      if (key === API_SCOPES) moveApiScopes(settings, metadata);
    },
  };
}
