import type { Core } from '../../core/core.js';
import type { Documents } from '../../store/store.js';

// A host may import at every start, or at every sign-in. A key that its owner has removed since, as
// lost or stolen, must not come back by that. So the digest of each imported factor is kept.

function lists({ store }: Pick<Core, 'store'>): Documents<{ digests: string[] }> {
  return store.documents<{ digests: string[] }>('counters');
}

const idOf = (accountId: string): string => `imported:${accountId}`;

export async function importedBefore(
  core: Pick<Core, 'store'>,
  accountId: string,
): Promise<Set<string>> {
  return new Set((await lists(core).get(idOf(accountId)))?.data.digests);
}

export async function noteImported(
  core: Pick<Core, 'store'>,
  accountId: string,
  added: string[],
): Promise<void> {
  for (;;) {
    const stored = await lists(core).get(idOf(accountId));
    const known = stored?.data.digests ?? [];
    const digests = [...new Set([...known, ...added])];
    if (digests.length === known.length) return;
    if ((await lists(core).write(idOf(accountId), stored?.version ?? 0, { digests })) === 'written')
      return;
  }
}

export async function forgetImported(core: Pick<Core, 'store'>, accountId: string): Promise<void> {
  await lists(core).remove(idOf(accountId));
}
