import type { Browser } from '../browsing/browser.js';
import { type Account, isActiveIn, shutOutAt, working } from './accounts.js';
import { levelOf, reaches, type Secret } from './secrets.js';
import type { Tenant } from './tenants.js';
import { admits } from './ways-in.js';

/** A sign-in to an app, with the browser and the tokens that it left behind. */
export interface SignIn {
  account: Account;
  /** Whose app it was. The shared app is nobody's. */
  tenant?: Tenant;
  used: Secret[];
  at: number;
  browser: Browser;
  tokens: { access_token: string; refresh_token: string };
}

/** The rule asks what the sign-in used, not what the account owns. */
export function sessionAdmits({ account, used, at }: SignIn, tenant: Tenant | undefined) {
  return at > shutOutAt(account, tenant) && admits(account, tenant, working(account, used));
}

/** Tokens go on claiming their level, and do not outlast the membership that they were given for. */
export function tokensWork(signIn: SignIn) {
  const { account, tenant, used, at } = signIn;
  const keepsLevel = reaches(levelOf(working(account, used)), levelOf(used));
  const sameSeat = at > (account.seats.get(tenant)?.since ?? 0);
  return sessionAdmits(signIn, tenant) && keepsLevel && sameSeat;
}

/** The `tenants` claim. Lifting a suspension brings a tenant back, but a sign-out lasts. */
export function tenantsTold({ account, at }: SignIn) {
  return [...account.seats]
    .filter(([tenant]) => isActiveIn(account, tenant))
    .filter(([, { signedOutAt = 0 }]) => at > signedOutAt)
    .map(([{ slug }, { role }]) => ({ slug, role }));
}
