import type {
  StoredKey,
  StoredPassword,
  StoredRecoveryCodes,
  StoredTotp,
} from '../factors/stored.js';
import type { Role } from '../policy/tenant-policy.js';
import { randomToken } from '../secrets/tokens.js';
import type { Person } from '../settings/hooks/directory.js';
import type { Locale } from '../text/locales.js';

export const ACCOUNT_FORMAT = 1;

/** One record holds all of an account's factors, so every rule about them is one write. */
export interface AccountRecord {
  format: typeof ACCOUNT_FORMAT;
  /** The subject of tokens. */
  id: string;
  login: string;
  name?: string;
  /** A verified address. */
  email?: string;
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
  operator?: true;
  suspended?: true;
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

export interface Membership {
  tenant: string;
  role: Role;
  since: number;
  /** These two reach only the tenant's own clients and its console. */
  suspended?: true;
  signedOutAt?: number;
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
    ...fields,
    id: fields.id ?? crypto.randomUUID(),
    userHandle: fields.userHandle ?? randomToken(),
    version: 0,
  };
}

export function personOf({ id, login, name, email, pendingEmail }: Account): Person {
  return { id, login, name, email: email ?? pendingEmail, emailVerified: email !== undefined };
}
