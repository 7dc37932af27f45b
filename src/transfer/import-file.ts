import { accountDocuments } from '../accounts/repository.js';
import type { Core } from '../core/core.js';
import { restoreDocument, restoreSigningKeys } from './backup/restore.js';
import { claimsOf } from './collisions.js';
import type { Entry, Finding, Reader } from './entries/entry.js';
import { noCounts, type Summary } from './entries/summary.js';
import { importAccount, type Run } from './import-accounts.js';
import { openReader, type ReadOptions } from './open-reader.js';
import type { Source } from './reading/encoding.js';
import { type Claims, findRepeats } from './repeats.js';

/** Calls that are made together share a transaction or a round trip. */
const BATCH_SIZE = 500;

export interface Progress {
  stage: 'checking' | 'importing';
  /** Entries so far. */
  done: number;
  total?: number;
}

export interface ImportOptions extends ReadOptions {
  dryRun?: boolean;
  /** Findings are handed on as they come, since a file may have a million. */
  onFinding?(finding: Finding): void;
  onProgress?(progress: Progress): void;
}

async function* batchesOf(reader: Reader): AsyncGenerator<Entry[]> {
  let batch: Entry[] = [];
  for await (const entry of reader.entries()) {
    if (batch.push(entry) < BATCH_SIZE) continue;
    yield batch;
    batch = [];
  }
  yield batch;
}

/** Whether the store already has any of these accounts, and so is the export's own deployment. */
async function holdsAny(core: Pick<Core, 'store'>, ids: string[]): Promise<boolean> {
  return (await Promise.all(ids.map((id) => accountDocuments(core).get(id)))).some(Boolean);
}

/** Reads the whole file and writes nothing, so that a fault anywhere stops the import untouched. */
async function survey(reader: Reader, { onProgress }: ImportOptions) {
  const someIds: string[] = [];
  let total = 0;
  async function* claims(): AsyncGenerator<Claims> {
    total = 0;
    for await (const batch of batchesOf(reader)) {
      for (const entry of batch) {
        if (entry.type === 'account' && someIds.length < BATCH_SIZE) someIds.push(entry.account.id);
        yield claimsOf(entry, reader.format);
      }
      total += batch.length;
      onProgress?.({ stage: 'checking', done: total });
    }
  }
  const repeatsOf = await findRepeats(claims);
  return { repeatsOf, total, someIds };
}

/** Accounts wait for the rest of their batch: none may be live before its tenant's policy is. */
async function importBatch(run: Run, batch: Entry[], someIds: string[]): Promise<Finding[]> {
  const { core, summary } = run;
  const others = await Promise.all(
    batch.map(async (entry): Promise<Finding[]> => {
      if (entry.type === 'account') return [];
      if (entry.type === 'document') return restoreDocument(core, summary, entry);
      if (entry.type !== 'signing-keys') return [entry];
      return restoreSigningKeys(core, summary, entry, await holdsAny(core, someIds));
    }),
  );
  const accounts = await Promise.all(
    batch.map((entry) => (entry.type === 'account' ? importAccount(run, entry) : [])),
  );
  return [...others, ...accounts].flat().sort((a, b) => a.line - b.line);
}

/**
 * Imports CSV, a Keycloak realm or our own export. It is safe to run again. It rejects with
 * `UnreadableFile`, before any write, when the file as a whole is in doubt.
 */
export async function importFile(
  core: Core,
  source: Source,
  options: ImportOptions = {},
): Promise<Summary> {
  const reader = await openReader(core, source, options);
  const { format } = reader;
  const { repeatsOf, total, someIds } = await survey(reader, options);
  const summary: Summary = {
    format,
    dryRun: options.dryRun ?? false,
    imported: noCounts(),
    skipped: noCounts(),
    refused: 0,
    withoutWayIn: 0,
  };
  const run: Run = { core, format, summary, repeatsOf, tenants: new Map() };

  let done = 0;
  for await (const batch of batchesOf(reader)) {
    for (const finding of await importBatch(run, batch, someIds)) {
      if (finding.type === 'refused') summary.refused += 1;
      options.onFinding?.(finding);
    }
    done += batch.length;
    options.onProgress?.({ stage: 'importing', done, total });
  }
  return summary;
}
