import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import {
  bare,
  createClient,
  deleteClient,
  listClients,
  renewClientSecret,
  replaceClient,
  showClient,
} from '../../admin/clients/clients.js';
import type { ClientView } from '../../admin/operation/answers.js';
import { type ClientInput, clientInput, pageQuery } from '../../admin/operation/inputs.js';
import { SetupError } from '../../outcomes/errors.js';
import {
  asOperator,
  fields,
  type ListOptions,
  must,
  type Options,
  parsed,
  table,
} from './as-operator.js';

interface MetadataOptions extends Options {
  name?: string;
  redirectUri?: string[];
  grantType?: string[];
  tenant?: string;
  minLevel?: string;
  skipConsent?: boolean;
  public?: boolean;
  metadata?: string;
}

async function readMetadata(path: string): Promise<object> {
  try {
    return z.looseObject({}).parse(JSON.parse(await readFile(path, 'utf8')));
  } catch {
    throw new SetupError(`--metadata: ${path} is not a readable file with one JSON object`);
  }
}

/** The options win over the file, and the file over what the client has. */
async function merged(base: object, options: MetadataOptions): Promise<ClientInput> {
  const given = Object.entries({
    client_name: options.name,
    redirect_uris: options.redirectUri,
    grant_types: options.grantType,
    tenant: options.tenant,
    min_level: options.minLevel,
    skip_consent: options.skipConsent,
    token_endpoint_auth_method: options.public ? 'none' : undefined,
  }).filter(([, value]) => value !== undefined);
  const written = options.metadata ? await readMetadata(options.metadata) : {};
  const all = Object.entries({ ...base, ...written, ...Object.fromEntries(given) });
  return parsed(clientInput, Object.fromEntries(all.filter(([, value]) => value !== null)));
}

export function list(options: ListOptions): Promise<void> {
  const query = parsed(pageQuery, { limit: options.limit, cursor: options.cursor });
  const rows = table<ClientView>('client_id', 'client_name', 'tenant', 'redirect_uris');
  return asOperator(
    options,
    (acting) => listClients(acting, query),
    (page) => `${rows(page)}\n\nIn the settings: ${page.configured.join(', ') || 'none'}`,
  );
}

export async function create(id: string | undefined, options: MetadataOptions): Promise<void> {
  const input = await merged({ client_id: id }, options);
  return asOperator(options, (acting, judge) => bare(createClient(acting, judge, input)), fields);
}

export function show(id: string, options: Options): Promise<void> {
  return asOperator(options, (acting) => bare(showClient(acting, id)), fields);
}

export function update(id: string, options: MetadataOptions): Promise<void> {
  return asOperator(
    options,
    async (acting, judge) => {
      const { client } = must(await showClient(acting, id));
      return bare(replaceClient(acting, judge, id, await merged(client, options)));
    },
    fields,
  );
}

export function secret(id: string, options: Options): Promise<void> {
  return asOperator(options, (acting, judge) => bare(renewClientSecret(acting, judge, id)), fields);
}

export function remove(id: string, options: Options): Promise<void> {
  return asOperator(
    options,
    (acting) => deleteClient(acting, id),
    () => 'Deleted.',
  );
}
