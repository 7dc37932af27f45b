import { recordEvent } from '../../events/record-event.js';
import { type Outcome, type Refusal, refuse } from '../../outcomes/outcome.js';
import { randomToken } from '../../secrets/tokens.js';
import {
  type ClientSettings,
  clientDocuments,
  findStoredClient,
  writeClient,
} from '../../tenants/clients.js';
import { findTenant } from '../../tenants/tenant.js';
import type { ClientView, NewClientView } from '../operation/answers.js';
import { type Acting, operatorRefusal } from '../operation/authority.js';
import type { ClientInput, PageQuery } from '../operation/inputs.js';
import { type Listed, onePage } from '../operation/paging.js';

/** What only the provider can say about clients. */
export interface ClientJudge {
  /** Whether it has a client with this ID, from whatever source. */
  knows(id: string): Promise<boolean>;
  /** What its schema has against this metadata. */
  problemWith(client: ClientSettings): Promise<string | undefined>;
}

/** A client that signs nobody in, such as an API, need not say so three times. */
function withDefaults(input: ClientInput): ClientInput {
  const signsIn = input.grant_types?.includes('authorization_code') ?? true;
  return signsIn ? input : { response_types: [], redirect_uris: [], ...input };
}

function usesSecret({ token_endpoint_auth_method: method }: Record<string, unknown>): boolean {
  return method === undefined || String(method).startsWith('client_secret');
}

function noSuchClient({ core }: Acting, id: string): Refusal {
  const configured = core.apps.configured.some(({ client_id }) => client_id === id);
  return refuse(configured ? 'client-in-settings' : 'no-such-client');
}

/** `kept` is the secret that the client has. Only a new one is in the answer. */
async function save(
  { core }: Acting,
  judge: ClientJudge,
  { client_secret: given, ...metadata }: ClientSettings,
  { version, kept }: { version: number; kept?: unknown },
): Promise<Outcome<{ client: NewClientView }>> {
  const tenant = typeof metadata.tenant === 'string' ? metadata.tenant : undefined;
  if (tenant !== undefined && !(await findTenant(core, tenant))) return refuse('no-such-tenant');
  const generated = usesSecret(metadata) && !kept ? randomToken(48) : undefined;
  const fresh = typeof given === 'string' ? given : generated;
  const secret = fresh ?? (usesSecret(metadata) ? kept : undefined);
  const client = secret === undefined ? metadata : { ...metadata, client_secret: secret };
  const problem = await judge.problemWith(client);
  if (problem) return refuse('client-invalid', { problem });
  if (!(await writeClient(core, client, version))) {
    return refuse(version === 0 ? 'client-id-taken' : 'client-changed-meanwhile');
  }
  await recordEvent(core, 'client-saved', { tenant }, { client: client.client_id });
  return { ok: true, client: { ...metadata, client_secret: fresh } };
}

export async function createClient(
  acting: Acting,
  judge: ClientJudge,
  input: ClientInput,
): Promise<Outcome<{ client: NewClientView }>> {
  const refusal = operatorRefusal(acting, 'recent');
  if (refusal) return refusal;
  const client_id = input.client_id ?? crypto.randomUUID();
  if (await judge.knows(client_id)) return refuse('client-id-taken');
  return save(acting, judge, { ...withDefaults(input), client_id }, { version: 0 });
}

/** Replaces all of the metadata. The secret stays unless another is given. */
export async function replaceClient(
  acting: Acting,
  judge: ClientJudge,
  id: string,
  input: ClientInput,
): Promise<Outcome<{ client: NewClientView }>> {
  const refusal = operatorRefusal(acting, 'recent');
  if (refusal) return refusal;
  if ((input.client_id ?? id) !== id) {
    return refuse('client-invalid', { problem: 'client_id cannot be changed' });
  }
  const stored = await clientDocuments(acting.core).get(id);
  if (!stored) return noSuchClient(acting, id);
  const kept = (await findStoredClient(acting.core, id))?.client_secret;
  const client = { ...withDefaults(input), client_id: id };
  return save(acting, judge, client, { version: stored.version, kept });
}

/** The old secret stops working at once. */
export async function renewClientSecret(
  acting: Acting,
  judge: ClientJudge,
  id: string,
): Promise<Outcome<{ client: NewClientView }>> {
  const refusal = operatorRefusal(acting, 'recent');
  if (refusal) return refusal;
  const stored = await clientDocuments(acting.core).get(id);
  if (!stored) return noSuchClient(acting, id);
  if (!usesSecret(stored.data.metadata)) return refuse('client-has-no-secret');
  return save(acting, judge, stored.data.metadata, stored);
}

export async function showClient(
  acting: Acting,
  id: string,
): Promise<Outcome<{ client: ClientView }>> {
  const refusal = operatorRefusal(acting);
  if (refusal) return refusal;
  const stored = await clientDocuments(acting.core).get(id);
  return stored ? { ok: true, client: stored.data.metadata } : noSuchClient(acting, id);
}

/** `configured` has the IDs of the clients in the settings, which cannot be changed here. */
export async function listClients(
  acting: Acting,
  query: PageQuery,
): Promise<Outcome<Listed<ClientView> & { configured: string[] }>> {
  const { core } = acting;
  const page =
    operatorRefusal(acting) ??
    (await onePage(
      (range) => clientDocuments(core).list(range),
      query,
      ({ data }) => data.metadata,
    ));
  if (!page.ok) return page;
  return { ...page, configured: core.apps.configured.map(({ client_id }) => client_id) };
}

export async function deleteClient(acting: Acting, id: string): Promise<Outcome<object>> {
  const { core } = acting;
  const shown = operatorRefusal(acting, 'recent') ?? (await showClient(acting, id));
  if (!shown.ok) return shown;
  if (!(await clientDocuments(core).remove(id))) return refuse('no-such-client');
  const tenant = typeof shown.client.tenant === 'string' ? shown.client.tenant : undefined;
  await recordEvent(core, 'client-deleted', { tenant }, { client: id });
  return { ok: true };
}

/** In JSON a client is its bare metadata, as in RFC 7591. */
export async function bare<Client extends object>(
  pending: Promise<Outcome<{ client: Client }>>,
): Promise<Outcome<Client>> {
  const outcome = await pending;
  return outcome.ok ? { ...outcome.client, ok: true } : outcome;
}
