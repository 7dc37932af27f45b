import type { Browser } from '../browsing/browser.js';
import { type Account, shutOutAt, working } from './accounts.js';
import { type Door, mayConnectDevices, passesGate } from './apps.js';
import { type Hand, levelOf, reaches, type Secret } from './secrets.js';
import { admits } from './ways-in.js';

/** A sign-in to an app, with the browser and the tokens that it left behind. */
export interface SignIn {
  account: Account;
  door: Door;
  used: Secret[];
  at: number;
  browser: Browser;
  tokens: { access_token: string; refresh_token: string; id_token: string };
}

/** The one rule, with what this door adds to it, for a hand that was shown at this date. */
export function opens(
  { app, device, api = 'single' }: Door,
  account: Account,
  hand: Hand,
  at: number,
) {
  if (device && !mayConnectDevices(account)) return false;
  return (
    admits(account, app.tenant, hand) && reaches(levelOf(hand), api) && passesGate(account, app, at)
  );
}

/** The rule asks what the sign-in used, not what the account owns. */
export function sessionAdmits({ account, used, at }: SignIn, door: Door) {
  return (
    at > shutOutAt(account, door.app.tenant) && opens(door, account, working(account, used), at)
  );
}

/** Tokens go on claiming their level, and do not outlast the membership that they were given for. */
export function tokensWork(signIn: SignIn) {
  const { account, door, used, at } = signIn;
  const keepsLevel = reaches(levelOf(working(account, used)), levelOf(used));
  const sameSeat = at > (account.seats.get(door.app.tenant)?.since ?? 0);
  return sessionAdmits(signIn, door) && keepsLevel && sameSeat;
}
