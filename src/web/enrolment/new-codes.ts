import type { Account } from '../../accounts/account.js';
import { managesEmail } from '../../accounts/changes/email.js';
import { standingOf } from '../../accounts/standing.js';
import { recoveryState } from '../../policy/recovery.js';
import { MINUTE } from '../../runtime/clock.js';
import { type Message, redirect, render } from '../page/respond.js';
import { type Stash, stash } from '../page/stash.js';
import type { Visit } from '../page/visit.js';

export interface CodesPlace {
  visit: Visit;
  path: string;
  browser: string;
}

/** The codes live in a cookie until the person says that they are saved. */
function unsavedCodes({ visit, path, browser }: CodesPlace, account: Account): Stash<string[]> {
  const cookie = { name: 'codes', path: `${path}/codes`, life: 30 * MINUTE };
  return stash(visit, cookie, `${browser}:${account.recoveryCodes?.id}`);
}

export function goToCodes(
  place: CodesPlace,
  account: Account,
  codes: string[],
  message?: Message,
): void {
  unsavedCodes(place, account).put(codes);
  redirect(place.visit, `${place.path}/codes`, message);
}

export async function showCodes(place: CodesPlace, account: Account): Promise<void> {
  const { visit, path } = place;
  const codes = unsavedCodes(place, account).peek();
  if (!codes) return redirect(visit, path);
  const standing = await standingOf(visit.core, account);
  const { bind, more } = recoveryState(standing, ['recovery-code']);
  const text = [visit.core.settings.serviceName, account.login, '', ...codes, ''].join('\r\n');
  render(visit, 'recovery-codes', {
    path,
    codes,
    login: account.login,
    download: `data:text/plain;charset=utf-8,${encodeURIComponent(text)}`,
    aloneRecovers: bind.length > 0,
    alsoNeeds: more,
    // Verifying an address makes it a second proof, and takes the code's power to stand alone.
    canAddEmail: managesEmail(visit.core) && !standing.mailbox,
  });
}

export function forgetCodes(place: CodesPlace, account: Account): void {
  unsavedCodes(place, account).clear();
}
