import type { Lookup } from '../../accounts/repository.js';
import { findClaimant } from '../../accounts/repository.js';
import type { Core } from '../../core/core.js';
import { formerHolders } from '../../events/former-logins.js';
import type { Read } from '../../store/batches.js';
import { inBatches } from '../../store/batches.js';
import type { EventQuery, StoredEvent } from '../../store/store.js';

const MAX_DELETIONS_READ = 10_000;

/** For an account that was deleted before logins were noted. Its deletion still names it. */
async function deletedHolder(
  core: Pick<Core, 'store'>,
  login: string,
  { tenant }: Query,
): Promise<string | undefined> {
  let read = 0;
  for await (const batch of inBatches((range) =>
    core.store.events.list({ tenant, type: 'account-deleted', ...range }),
  )) {
    const found = batch.find((event) => event.login === login);
    read += batch.length;
    if (found || read >= MAX_DELETIONS_READ) return found?.accountId;
  }
  return undefined;
}

type Query = Omit<EventQuery, 'after' | 'limit'>;

/** The events of every account that has had this login: the present one's, and then each earlier one's. */
export async function readByLogin(
  core: Lookup,
  typed: string,
  query: Query,
): Promise<Read<StoredEvent>> {
  const { login, account } = await findClaimant(core, typed);
  const known = [
    ...new Set([...(account ? [account.id] : []), ...(await formerHolders(core, login))]),
  ];
  // No account has the empty ID, so an unknown login reads just as a stranger's does.
  const ids = known.length > 0 ? known : [(await deletedHolder(core, login, query)) ?? ''];

  // A cursor of any account but the first starts with its place in the list.
  return async ({ after: cursor = '', limit }) => {
    const [, start = '0', inner] = /^(?:(\d+)~)?(.*)$/s.exec(cursor) ?? [];
    const items: StoredEvent[] = [];
    for (let place = Number(start); place < ids.length; place += 1) {
      if (items.length === limit) return { items, next: `${place}~` };
      const after = (place === Number(start) && inner) || undefined;
      const page = await core.store.events.list({
        ...query,
        accountId: ids[place],
        after,
        limit: limit - items.length,
      });
      items.push(...page.items);
      if (page.next) return { items, next: place === 0 ? page.next : `${place}~${page.next}` };
    }
    return { items };
  };
}
