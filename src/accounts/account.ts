import type {
  StoredKey,
  StoredPassword,
  StoredRecoveryCodes,
  StoredTotp,
} from '../factors/stored.js';
import type { Marks, Seat } from '../policy/rights.js';
import type { Word } from '../policy/tenants-word.js';
import { randomToken } from '../secrets/tokens.js';
import type { Person } from '../settings/hooks/directory.js';
import type { Locale } from '../text/locales.js';

export const ACCOUNT_FORMAT = 1;

/** One record holds all of an account's factors, so every rule about them is one write. */
export interface AccountRecord extends Omit<Marks, 'onHold'> {
  format: typeof ACCOUNT_FORMAT;
  /** The subject of tokens. */
  id: string;
  login: string;
  name?: string;
  givenName?: string;
  familyName?: string;
  /** When its login, names, address or language last changed. By default `createdAt`. */
  updatedAt?: number;
  /** A verified address. */
  email?: string;
  /** When it was proved, or 0 where the operator vouches for it. By default `createdAt`. */
  emailProvedAt?: number;
  /** An address that is not verified yet. It gives no power over the account. */
  pendingEmail?: string;
  locale?: Locale;
  /** WebAuthn's `user.id` for new keys, as base64url. */
  userHandle: string;
  origin: 'sign-up' | 'admin' | 'import' | 'directory';
  /** The tenant that created the account. */
  createdBy?: string;
  createdAt: number;

  password?: StoredPassword;
  keys: StoredKey[];
  totp?: StoredTotp;
  recoveryCodes?: StoredRecoveryCodes;

  memberships: Membership[];
  /** What tenants that the account has left still hold against it. */
  departures?: Departure[];
  /** Read it with `wordsOn`. */
  tenantsWords?: Word[];
  operator?: true;
  /** The role does not bring back what was given, as a tenant's admin, before it. */
  operatorSince?: number;
  /** The tenant that suspended an account of its own. Any other suspension is the operator's. */
  suspendedBy?: string;
  /** No proof or recovery link from before this date counts. */
  signedOutAt?: number;
  rememberedBrowsers?: RememberedBrowser[];
  offerDeclinedAt?: number;
}

/** A record as it was read. Version 0 has not been stored yet. */
export interface Account extends AccountRecord {
  version: number;
}

/** Its marks and its sign-out reach only this tenant's clients, its console and its name in claims. */
export interface Membership extends Seat {
  /** The invitation that it came by, and the address that this was for. */
  invitation?: { id: string; address?: string };
  /** An ID that the tenant no longer lists means nothing. */
  groupIds?: string[];
}

export interface Departure extends Marks {
  tenant: string;
  at: number;
  /** That tenant had created the account. */
  made?: true;
}

export interface RememberedBrowser {
  /** The digest of the browser's cookie. */
  id: string;
  userAgent?: string;
  at: number;
  until: number;
}

/** Someone who has typed a login. Until they prove it, nothing may show whether it exists. */
export interface Claimant {
  login: string;
  account: Account | undefined;
}

export function claimantOf(account: Account): Claimant {
  return { login: account.login, account };
}

export function newAccount(
  fields: Pick<AccountRecord, 'login' | 'origin' | 'createdAt'> & Partial<AccountRecord>,
): Account {
  return {
    format: ACCOUNT_FORMAT,
    keys: [],
    memberships: [],
    tenantsWords: [],
    ...fields,
    id: fields.id ?? crypto.randomUUID(),
    userHandle: fields.userHandle ?? randomToken(),
    version: 0,
  };
}

export function personOf({ id, login, name, email, pendingEmail }: Account): Person {
  return { id, login, name, email: email ?? pendingEmail, emailVerified: email !== undefined };
}

/**
 * An older record does not say who chose its first password, so its tenant may have. It keeps
 * the places that it has.
 */
export function wordsOn({ tenantsWords, origin, createdBy, createdAt }: AccountRecord): Word[] {
  if (tenantsWords) return tenantsWords;
  if (origin !== 'admin' || !createdBy) return [];
  return [{ tenant: createdBy, since: createdAt, confirmed: true }];
}

/** The tenants that the account has left, and whose suspension it is still under. */
export function barredFrom({ departures = [], memberships, suspendedBy }: AccountRecord): string[] {
  const left = departures.filter(({ suspended }) => suspended).map(({ tenant }) => tenant);
  const all = new Set(suspendedBy === undefined ? left : [...left, suspendedBy]);
  return [...all].filter((slug) => !memberships.some(({ tenant }) => tenant === slug));
}

export function asOperator(account: Account, operatorSince: number): Account {
  return account.operator ? { ...account } : { ...account, operator: true, operatorSince };
}
