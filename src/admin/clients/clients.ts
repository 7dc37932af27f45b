import { z } from 'zod';
import type { MountedCore } from '../../core/apps.js';
import { recordEvent } from '../../events/record-event.js';
import type { Outcome, Refusal } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';
import { randomToken } from '../../secrets/tokens.js';
import type { Versioned } from '../../store/store.js';
import type { ClientSettings, StoredClient } from '../../tenants/clients.js';
import {
  clientDocuments,
  EXPIRES_AT,
  findStoredClient,
  removeClient,
  writeClient,
} from '../../tenants/clients.js';
import { findTenant } from '../../tenants/tenant.js';
import { operation } from '../operation/operation.js';
import { onePage, pageOf, pageQuery } from '../operation/paging.js';
import type { NewClientView } from './metadata.js';
import { clientInput, clientView, newClientView, usesSecret, withDefaults } from './metadata.js';

function noSuchClient(core: MountedCore, id: string): Refusal {
  const configured = core.apps.configured.some(({ client_id }) => client_id === id);
  return refuse(configured ? 'client-in-settings' : 'no-such-client');
}

/** `kept` is the secret that the client has. Only a new one is in the answer. */
async function save(
  core: MountedCore,
  { client_secret: given, ...metadata }: ClientSettings,
  { before, kept }: { before?: Versioned<StoredClient>; kept?: unknown } = {},
): Promise<Outcome<NewClientView>> {
  const tenant = typeof metadata.tenant === 'string' ? metadata.tenant : undefined;
  if (tenant !== undefined && !(await findTenant(core, tenant))) return refuse('no-such-tenant');
  const generated = usesSecret(metadata) && !kept ? randomToken(48) : undefined;
  const fresh = typeof given === 'string' ? given : generated;
  const secret = fresh ?? (usesSecret(metadata) ? kept : undefined);
  const client = secret === undefined ? metadata : { ...metadata, client_secret: secret };
  const problem = await core.apps.problemWith(client);
  if (problem) return refuse('client-invalid', { problem });
  if (!(await writeClient(core, client, before))) {
    return refuse(before ? 'client-changed-meanwhile' : 'client-id-taken');
  }
  await recordEvent(core, 'client-saved', { tenant }, { client: client.client_id });
  return { ...metadata, client_secret: fresh, ok: true };
}

const METADATA_FLAGS = {
  flags: { client_name: 'name', client_id: false, client_secret: false },
  shorthands: {
    public: { description: 'It has no secret', sets: { token_endpoint_auth_method: 'none' } },
  },
  fromFile: 'metadata',
} as const;

/** The clients in the settings cannot be changed here. */
export const listClients = operation({
  name: 'listClients',
  summary: 'List stored clients, and the IDs of those in the settings',
  right: 'operator',
  on: 'server',
  input: pageQuery,
  answer: pageOf(clientView).extend({ configured: z.array(z.string()) }),
  route: 'GET /clients',
  command: {
    usage: 'client list',
    columns: ['client_id', 'client_name', 'tenant', 'redirect_uris'],
    says: ({ configured }) => `In the settings: ${configured.join(', ') || 'none'}`,
  },
  async perform({ core }, query) {
    const page = await onePage(
      (range) => clientDocuments(core).list(range),
      query,
      ({ data }) => data.metadata,
    );
    if (!page.ok) return page;
    return { ...page, configured: core.apps.configured.map(({ client_id }) => client_id) };
  },
});

export const createClient = operation({
  name: 'createClient',
  summary: 'Create a client, whose secret is shown once',
  right: 'operator',
  on: 'server',
  recent: true,
  input: clientInput,
  answer: newClientView,
  route: 'POST /clients',
  creates: true,
  command: { usage: 'client create [client_id]', ...METADATA_FLAGS },
  async perform({ core }, input) {
    const client_id = input.client_id ?? crypto.randomUUID();
    if (await core.apps.knows(client_id)) return refuse('client-id-taken');
    return save(core, { ...withDefaults(input), client_id });
  },
});

export const showClient = operation({
  name: 'showClient',
  summary: "Show a client's metadata",
  right: 'operator',
  on: 'server',
  answer: clientView,
  route: 'GET /clients/:id',
  command: { usage: 'client show <client>' },
  async perform({ core, id }) {
    const stored = await clientDocuments(core).get(id);
    return stored ? { ...stored.data.metadata, ok: true } : noSuchClient(core, id);
  },
});

/** The secret stays unless another is given. */
export const replaceClient = operation({
  name: 'replaceClient',
  summary: "Replace a client's metadata",
  right: 'operator',
  on: 'server',
  recent: true,
  input: clientInput,
  answer: newClientView,
  route: 'PUT /clients/:id',
  command: { usage: 'client update <client>', startsFrom: showClient.name, ...METADATA_FLAGS },
  async perform({ core, id }, input) {
    if ((input.client_id ?? id) !== id) {
      return refuse('client-invalid', { problem: 'client_id cannot be changed' });
    }
    const stored = await clientDocuments(core).get(id);
    if (!stored) return noSuchClient(core, id);
    if (EXPIRES_AT in stored.data.metadata) return refuse('client-registered-itself');
    const kept = (await findStoredClient(core, id))?.client_secret;
    return save(core, { ...withDefaults(input), client_id: id }, { before: stored, kept });
  },
});

/** The old secret stops working at once. */
export const renewClientSecret = operation({
  name: 'renewClientSecret',
  summary: "Replace a client's secret. The new one is shown once",
  right: 'operator',
  on: 'server',
  recent: true,
  answer: newClientView,
  route: 'POST /clients/:id/secret',
  command: { usage: 'client secret <client>' },
  async perform({ core, id }) {
    const stored = await clientDocuments(core).get(id);
    if (!stored) return noSuchClient(core, id);
    if (!usesSecret(stored.data.metadata)) return refuse('client-has-no-secret');
    return save(core, stored.data.metadata, { before: stored });
  },
});

export const deleteClient = operation({
  name: 'deleteClient',
  summary: 'Delete a client',
  right: 'operator',
  on: 'server',
  recent: true,
  route: 'DELETE /clients/:id',
  command: { usage: 'client delete <client>', irreversible: true, says: () => 'Deleted.' },
  async perform({ core, id }) {
    const stored = await clientDocuments(core).get(id);
    if (!stored) return noSuchClient(core, id);
    if (!(await removeClient(core, id))) return refuse('no-such-client');
    const { tenant } = stored.data.metadata;
    const subject = { tenant: typeof tenant === 'string' ? tenant : undefined };
    await recordEvent(core, 'client-deleted', subject, { client: id });
    return { ok: true };
  },
});
