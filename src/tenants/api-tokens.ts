import type { Core } from '../core/core.js';
import { digest, randomToken } from '../secrets/tokens.js';
import type { DocumentIndex, Documents, Versioned } from '../store/store.js';
import { findTenant } from './tenant.js';

/** Lets a secret scanner know a token, and saves asking the store about anything else. */
const PREFIX = 'opk_';

/** A tenant's token for the admin API. Stored under the token's digest, in its tenant's group. */
export interface ApiToken {
  tenant: string;
  name: string;
  createdAt: number;
  /** The admin who made or adopted it. A token from the operator has none, and never lapses. */
  issuer?: { id: string; login: string; at: number };
  expiresAt?: number;
  lastUsedAt?: number;
}

export function apiTokenDocuments({ store }: Pick<Core, 'store'>): Documents<ApiToken> {
  return store.documents<ApiToken>('apiTokens');
}

export function apiTokenIndex({ tenant, name }: ApiToken): DocumentIndex {
  return { groups: [tenant], sortKey: name };
}

export async function issueApiToken(
  core: Pick<Core, 'store'>,
  data: ApiToken,
): Promise<{ id: string; token: string }> {
  const token = PREFIX + randomToken();
  const id = digest(token);
  await apiTokenDocuments(core).write(id, 0, data, apiTokenIndex(data));
  return { id, token };
}

export async function readApiToken(
  core: Pick<Core, 'store'>,
  token: string,
): Promise<Versioned<ApiToken> | undefined> {
  if (!token.startsWith(PREFIX)) return undefined;
  const stored = await apiTokenDocuments(core).get(digest(token));
  return stored && (await findTenant(core, stored.data.tenant)) && stored;
}

/** False if someone else has changed or revoked the token since it was read. */
export async function changeApiToken(
  core: Pick<Core, 'store'>,
  { id, version, data }: Versioned<ApiToken>,
  change: Partial<ApiToken>,
): Promise<boolean> {
  const changed = { ...data, ...change };
  return (
    (await apiTokenDocuments(core).write(id, version, changed, apiTokenIndex(changed))) ===
    'written'
  );
}
