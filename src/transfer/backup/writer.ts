import { accountDocuments } from '../../accounts/repository.js';
import type { Core } from '../../core/core.js';
import { SIGNING_KEYS, type StoredSigningKeys } from '../../oidc/tokens/signing-keys.js';
import { inBatches } from '../../store/batches.js';
import type { Documents, Versioned } from '../../store/store.js';
import { apiTokenDocuments } from '../../tenants/api-tokens.js';
import { clientDocuments } from '../../tenants/clients.js';
import { tenantDocuments } from '../../tenants/tenant.js';
import { type Counts, noCounts } from '../entries/summary.js';
import { EXPORT_FORMAT, EXPORT_TYPE, type Line } from './format.js';
import { opens } from './sealed.js';

export interface Export {
  /** JSON Lines, a page of records at a time. */
  chunks: AsyncIterable<string>;
  /** What has been written so far. */
  counts: Counts;
  /** Records whose secret was encrypted under a secret that is no longer set. */
  unreadable: number;
}

/** Accounts come last, so that an import that is cut short leaves none without its tenant. */
async function* linesOf(
  core: Pick<Core, 'store' | 'clock'>,
  counts: Counts,
): AsyncGenerator<Line[]> {
  async function* all<T>(
    name: keyof Counts,
    documents: Documents<T>,
    toLine: (stored: Versioned<T>) => Line,
  ): AsyncGenerator<Line[]> {
    for await (const page of inBatches((range) => documents.list(range))) {
      counts[name] += page.length;
      yield page.map(toLine);
    }
  }
  const signing = await core.store.documents<StoredSigningKeys>('system').get(SIGNING_KEYS);
  const keys = signing?.data.keys.filter((key) => (key.publishedUntil ?? Infinity) > core.clock());
  counts.signingKeys = keys?.length ?? 0;
  if (keys?.length) yield [{ type: 'signing-keys', data: keys }];
  yield* all('tenants', tenantDocuments(core), ({ data }) => ({ type: 'tenant', data }));
  yield* all('clients', clientDocuments(core), ({ data }) => ({ type: 'client', data }));
  yield* all('apiTokens', apiTokenDocuments(core), ({ id, data }) => ({
    type: 'api-token',
    id,
    data,
  }));
  yield* all('accounts', accountDocuments(core), ({ data }) => ({ type: 'account', data }));
}

/** Records as the store holds them, so whatever is encrypted there stays encrypted. */
export function exportStore(core: Core): Export {
  const made: Export = { chunks: chunks(), counts: noCounts(), unreadable: 0 };
  const json = (line: object): string => `${JSON.stringify(line)}\n`;

  /** One lost secret must not make the whole backup look as if it had the wrong one. */
  function marked(line: Line): object {
    if (opens(core.keyring, line)) return line;
    made.unreadable += 1;
    return { ...line, unreadable: true };
  }

  async function* chunks(): AsyncGenerator<string> {
    const { origin, basePath } = core.settings;
    const about = { issuer: origin + basePath, rpId: core.rp.id, at: new Date(core.clock()) };
    yield json({ type: EXPORT_TYPE, format: EXPORT_FORMAT, ...about });
    let records = 0;
    for await (const lines of linesOf(core, made.counts)) {
      records += lines.length;
      yield lines.map(marked).map(json).join('');
    }
    yield json({ type: 'end', records });
  }
  return made;
}
