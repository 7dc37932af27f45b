import type { AccountRecord } from '../accounts/account.js';
import type { Link } from '../accounts/links.js';
import type { Invitation } from '../accounts/memberships/invitations.js';
import type { StoredSigningKeys } from '../oidc/tokens/signing-keys.js';
import type { SCHEMAS } from '../store/mongo/schemas/collections.js';
import type { Lacking } from '../store/mongo/schemas/lacking.js';
import type { StoredEvent } from '../store/store.js';
import type { ApiToken } from '../tenants/api-tokens.js';
import type { StoredClient } from '../tenants/clients.js';
import type { Tenant } from '../tenants/tenant.js';

type Schemas = typeof SCHEMAS;
type None<Paths extends never> = Paths;

/**
 * Does not compile once a record has a field that its schema lacks. Add the field that the error
 * names in `store/mongo/schemas/`. The store cannot check this itself, since it knows no record.
 */
export type EveryFieldHasASchema = [
  None<Lacking<AccountRecord, Schemas['accounts']>>,
  None<Lacking<Tenant, Schemas['tenants']>>,
  None<Lacking<StoredClient, Schemas['clients']>>,
  None<Lacking<Invitation, Schemas['invitations']>>,
  None<Lacking<ApiToken, Schemas['apiTokens']>>,
  None<Lacking<Link, Schemas['links']>>,
  None<Lacking<StoredSigningKeys, Schemas['system']>>,
  None<Lacking<StoredEvent, Schemas['events']>>,
];
