import type { Core } from '../core/core.js';
import { DAY } from '../runtime/clock.js';
import { digest } from '../secrets/tokens.js';
import type { Documents } from '../store/store.js';

const MAX_HOLDERS = 10;

function holders({ store }: Pick<Core, 'store'>): Documents<string[]> {
  return store.documents<string[]>('counters');
}

const idOf = (login: string): string => `former-login:${digest(login)}`;

/** Events are indexed by account, so a login that is given up leads to them for as long as they last. */
export async function noteFormerLogin(
  core: Pick<Core, 'settings' | 'store' | 'clock'>,
  login: string,
  accountId: string,
): Promise<void> {
  const expiresAt = core.clock() + (core.settings.events.retentionDays + 1) * DAY;
  for (;;) {
    const { version = 0, data = [] } = (await holders(core).get(idOf(login))) ?? {};
    const ids = [...new Set([accountId, ...data])].slice(0, MAX_HOLDERS);
    if ((await holders(core).write(idOf(login), version, ids, { expiresAt })) === 'written') return;
  }
}

/** The accounts that had this login, newest first. */
export async function formerHolders(core: Pick<Core, 'store'>, login: string): Promise<string[]> {
  return (await holders(core).get(idOf(login)))?.data ?? [];
}
