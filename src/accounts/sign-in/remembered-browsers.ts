import type { Core } from '../../core/core.js';
import { DAY } from '../../runtime/clock.js';
import { digest, randomToken } from '../../secrets/tokens.js';
import type { Account, RememberedBrowser } from '../account.js';
import { updateAccount } from '../repository.js';

const MAX_REMEMBERED = 10;

/** Shortening the setting, or turning it off, also reaches browsers that were remembered before. */
export function rememberedBrowsers(
  core: Pick<Core, 'settings' | 'clock'>,
  account: Account,
): RememberedBrowser[] {
  const now = core.clock();
  const longest = core.settings.rememberBrowser.days * DAY;
  return (account.rememberedBrowsers ?? []).filter(
    ({ at, until }) => now < Math.min(until, at + longest),
  );
}

export function isRemembered(
  core: Pick<Core, 'settings' | 'clock'>,
  account: Account,
  id: string | undefined,
): boolean {
  return id !== undefined && rememberedBrowsers(core, account).some((browser) => browser.id === id);
}

/** Returns the value for the browser's cookie. The account keeps its digest. */
export async function rememberBrowser(core: Core, account: Account): Promise<string> {
  const token = randomToken();
  const at = core.clock();
  const until = at + core.settings.rememberBrowser.days * DAY;
  const browser = { id: digest(token), userAgent: core.caller.userAgent, at, until };
  await updateAccount(core, account, (current) => ({
    ...current,
    rememberedBrowsers: [...rememberedBrowsers(core, current), browser].slice(-MAX_REMEMBERED),
  }));
  return token;
}

export async function forgetBrowser(core: Core, account: Account, id: string): Promise<void> {
  await updateAccount(core, account, (current) => ({
    ...current,
    rememberedBrowsers: rememberedBrowsers(core, current).filter((browser) => browser.id !== id),
  }));
}
