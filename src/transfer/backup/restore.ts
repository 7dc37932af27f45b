import { isDeepStrictEqual } from 'node:util';
import type { Core } from '../../core/core.js';
import { SIGNING_KEYS, type StoredSigningKeys } from '../../oidc/tokens/signing-keys.js';
import { DAY } from '../../runtime/clock.js';
import type { DocumentEntry, Finding, SigningKeysEntry } from '../entries/entry.js';
import { NOUNS, type Summary } from '../entries/summary.js';
import { quoted } from '../reading/quoted.js';

/** An app signs out with its ID token as a hint, long after that token has expired. */
const KEEP_PUBLISHED = 30 * DAY;

export async function restoreDocument(
  { store }: Pick<Core, 'store'>,
  summary: Summary,
  { line, collection, id, data, index }: DocumentEntry,
): Promise<Finding[]> {
  const documents = store.documents<object>(collection);
  const here = await documents.get(id);
  const isNew =
    !here && (summary.dryRun || (await documents.write(id, 0, data, index)) === 'written');
  summary[isNew ? 'imported' : 'skipped'][collection] += 1;
  if (!here || isDeepStrictEqual(here.data, data)) return [];
  const message = `the ${NOUNS[collection]} ${quoted(id)} is here with other settings, which stay`;
  return [{ type: 'note', line, message }];
}

/**
 * A store without keys takes those of the export. One that has made its own goes on signing with
 * them, and publishes the others. The export's own deployment is left alone: a key that it no
 * longer has may have been withdrawn after a leak.
 */
export async function restoreSigningKeys(
  core: Pick<Core, 'store' | 'clock'>,
  summary: Summary,
  entry: SigningKeysEntry,
  sharesAccounts: boolean,
): Promise<Finding[]> {
  const { line, keys } = entry;
  const note = (message: string): Finding[] => [{ type: 'note', line, message }];
  const documents = core.store.documents<StoredSigningKeys>('system');
  const stored = await documents.get(SIGNING_KEYS);
  const own = stored?.data.keys ?? [];
  const missing = keys.filter(({ kid }) => !own.some((key) => key.kid === kid));

  if (own.length > 0 && (sharesAccounts || missing.length < keys.length)) {
    summary.skipped.signingKeys += keys.length;
    if (missing.length === 0) return [];
    return note("this server has changed its signing keys since, so the export's are not added");
  }
  const until = core.clock() + KEEP_PUBLISHED;
  const retired = keys.map((key) => ({
    ...key,
    publishedUntil: Math.min(key.publishedUntil ?? until, until),
  }));
  const merged = { keys: own.length > 0 ? [...retired, ...own] : keys };
  if (!summary.dryRun) {
    const outcome = await documents.write(SIGNING_KEYS, stored?.version ?? 0, merged);
    if (outcome !== 'written') return restoreSigningKeys(core, summary, entry, sharesAccounts);
  }
  summary.imported.signingKeys += keys.length;
  if (own.length === 0) return [];
  return note(
    "this server has signing keys of its own and goes on signing with them; the export's are " +
      'published for 30 days, so that their tokens still verify',
  );
}
