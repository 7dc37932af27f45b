import type { Core } from '../core/core.js';
import type { DocumentIndex, Documents } from '../store/store.js';

/** OIDC client metadata, with `skip_consent`, `min_level` and `tenant`. */
export type ClientSettings = Record<string, unknown> & { client_id: string };

/** A client that was added at run time. Those in the settings are never stored. */
export interface StoredClient {
  /** Without `client_secret`. */
  metadata: ClientSettings;
  /** Sealed by the keyring for the purpose `client-secret`. The provider needs it in the clear. */
  secret?: string;
}

export function clientDocuments({ store }: Pick<Core, 'store'>): Documents<StoredClient> {
  return store.documents<StoredClient>('clients');
}

/** A client is listed in its tenant's group. */
export function clientIndex({ metadata: { tenant } }: StoredClient): DocumentIndex {
  return { groups: typeof tenant === 'string' ? [tenant] : [] };
}

export async function findStoredClient(
  core: Pick<Core, 'store' | 'keyring'>,
  id: string,
): Promise<ClientSettings | undefined> {
  const stored = await clientDocuments(core).get(id);
  if (!stored) return undefined;
  const { metadata, secret } = stored.data;
  if (secret === undefined) return metadata;
  const opened = core.keyring.open('client-secret', secret);
  if (opened === undefined) throw new Error(`No configured secret opens that of the client ${id}`);
  return { ...metadata, client_secret: opened };
}

/** Writes the client if its stored version is still `version`. */
export async function writeClient(
  core: Pick<Core, 'store' | 'keyring'>,
  client: ClientSettings,
  version: number,
): Promise<boolean> {
  const { client_secret: plain, ...metadata } = client;
  const secret = typeof plain === 'string' ? core.keyring.seal('client-secret', plain) : undefined;
  const stored = { metadata, secret };
  const index = clientIndex(stored);
  const outcome = await clientDocuments(core).write(client.client_id, version, stored, index);
  return outcome === 'written';
}

/** Adds or replaces the client. */
export async function storeClient(
  core: Pick<Core, 'store' | 'keyring'>,
  client: ClientSettings,
): Promise<void> {
  for (;;) {
    const version = (await clientDocuments(core).get(client.client_id))?.version ?? 0;
    if (await writeClient(core, client, version)) return;
  }
}
