import { setTimeout as sleep } from 'node:timers/promises';
import type { Core } from '../core/core.js';
import { MINUTE, SECOND } from '../runtime/clock.js';
import { inBatches } from '../store/batches.js';
import type { DocumentIndex, Documents, Versioned } from '../store/store.js';
import { forgetRefusals } from './client-refusals.js';

/** The metadata that tells the provider's checks when a stored client was made. */
export const CREATED_AT = 'passkeys_created_at';

/** The metadata that only a client which registered itself has: when it is forgotten, unless used. */
export const EXPIRES_AT = 'passkeys_expires_at';

/** OIDC client metadata, with the settings that this package adds. */
export type ClientSettings = Record<string, unknown> & { client_id: string };

/** A client that was added at run time. Those in the settings are never stored. */
export interface StoredClient {
  /** Without `client_secret`. */
  metadata: ClientSettings;
  /** Sealed by the keyring for the purpose `client-secret`. The provider needs it in the clear. */
  secret?: string;
  /** In seconds, as tokens are dated. Whatever is older was given to an earlier client with its ID. */
  createdAt?: number;
}

export function clientDocuments({ store }: Pick<Core, 'store'>): Documents<StoredClient> {
  return store.documents<StoredClient>('clients');
}

/** A client is listed in its tenant's group. Those that registered themselves come last. */
export function clientIndex({ metadata }: StoredClient): DocumentIndex {
  const { client_id: id, tenant, [EXPIRES_AT]: expiresAt } = metadata;
  if (typeof expiresAt === 'number') return { expiresAt, sortKey: `~~${id}` };
  return { groups: typeof tenant === 'string' ? [tenant] : [] };
}

/** Looks through the operator's stored clients, and stops before those that registered themselves. */
export async function firstStoredClient(
  core: Pick<Core, 'store'>,
  matches: (client: ClientSettings) => boolean,
): Promise<ClientSettings | undefined> {
  for await (const batch of inBatches((range) => clientDocuments(core).list(range))) {
    const clients = batch.map(({ data }) => data.metadata);
    const found = clients.find(matches);
    if (found || clients.some((client) => EXPIRES_AT in client)) return found;
  }
  return undefined;
}

/** The groups that a client's `allowed_groups` and `role_map` name. */
export function groupsNamedBy({ allowed_groups, role_map }: Record<string, unknown>): string[] {
  const allowed = Array.isArray(allowed_groups) ? allowed_groups.map(String) : [];
  return [...allowed, ...Object.keys(role_map ?? {})];
}

export async function findStoredClient(
  core: Pick<Core, 'store' | 'keyring'>,
  id: string,
): Promise<ClientSettings | undefined> {
  const stored = await clientDocuments(core).get(id);
  if (!stored) return undefined;
  const { secret, createdAt } = stored.data;
  const metadata = { ...stored.data.metadata, ...(createdAt && { [CREATED_AT]: createdAt }) };
  if (secret === undefined) return metadata;
  const opened = core.keyring.open('client-secret', secret);
  if (opened === undefined) throw new Error(`No configured secret opens that of the client ${id}`);
  return { ...metadata, client_secret: opened };
}

function deletions({ store }: Pick<Core, 'store'>): Documents<object> {
  return store.documents<object>('counters');
}

/** A client is not made in the very second in which the last with its ID could get a token. */
async function creationTime(core: Pick<Core, 'store'>, id: string): Promise<number> {
  if (await deletions(core).get(`client-deleted:${id}`)) await sleep(SECOND);
  return Math.floor(Date.now() / SECOND);
}

export async function removeClient(
  core: Pick<Core, 'store' | 'clock'>,
  id: string,
): Promise<boolean> {
  await deletions(core).write(`client-deleted:${id}`, 0, {}, { expiresAt: core.clock() + MINUTE });
  await forgetRefusals(core, id);
  return clientDocuments(core).remove(id);
}

/** Writes the client in place of `before`, if that is still what is stored. */
export async function writeClient(
  core: Pick<Core, 'store' | 'keyring'>,
  client: ClientSettings,
  before: Versioned<StoredClient> | undefined,
): Promise<boolean> {
  const { client_secret: plain, [CREATED_AT]: _given, ...metadata } = client;
  const secret = typeof plain === 'string' ? core.keyring.seal('client-secret', plain) : undefined;
  const createdAt = before ? before.data.createdAt : await creationTime(core, client.client_id);
  const stored = { metadata, secret, createdAt };
  const index = clientIndex(stored);
  const outcome = await clientDocuments(core).write(
    client.client_id,
    before?.version ?? 0,
    stored,
    index,
  );
  return outcome === 'written';
}

/** Adds or replaces the client. */
export async function storeClient(
  core: Pick<Core, 'store' | 'keyring'>,
  client: ClientSettings,
): Promise<void> {
  for (;;) {
    const before = await clientDocuments(core).get(client.client_id);
    if (await writeClient(core, client, before)) return;
  }
}

/** For a client that registered itself. Whoever else has written it meanwhile has done the same. */
export async function keepClientUntil(
  core: Pick<Core, 'store'>,
  id: string,
  until: number,
): Promise<void> {
  const stored = await clientDocuments(core).get(id);
  if (!stored) return;
  const kept = { ...stored.data, metadata: { ...stored.data.metadata, [EXPIRES_AT]: until } };
  await clientDocuments(core).write(id, stored.version, kept, clientIndex(kept));
}
