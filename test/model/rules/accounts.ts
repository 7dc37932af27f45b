import type { Browser } from '../browsing/browser.js';
import { hasMoreThanPassword, type Level, type Secret } from './secrets.js';
import type { Group, Tenant } from './tenants.js';

export type Role = 'member' | 'admin';

/** What a tenant holds against someone. Leaving ends neither. */
interface Marks {
  suspended?: boolean;
  onHold?: boolean;
}

export interface Seat extends Marks {
  role: Role;
  since: number;
  /** They end with the seat. */
  groups: Set<Group>;
  signedOutAt?: number;
  suspendedAt?: number;
  /** The `weakestLevel` that the tenant's admins saw last. */
  shown?: Level;
}

/** Someone with secrets for an account, which they keep after the account has lost them. */
export interface Holder {
  secrets: Secret[];
  browser: Browser;
}

/** What a tenant's admins hold of an account that is not theirs. */
export interface Foothold extends Holder {
  tenant: Tenant;
  /** Other tenants that have confirmed the account since, and so answer for it themselves. */
  confirmedBy: Set<Tenant>;
}

export interface Account {
  name: string;
  id: string;
  login: string;
  /** Those that work. */
  secrets: Secret[];
  owner: Holder;
  footholds: Foothold[];
  /** The tenants on whose word a secret came in, until the owner reclaims the account. */
  words: Set<Tenant>;
  seats: Map<Tenant, Seat>;
  left: Map<Tenant, Marks>;
  madeBy?: Tenant;
  suspendedBy?: Tenant | 'operator';
  operator?: boolean;
  signedOutAt: number;
}

export function newAccount(name: string, login: string, browser: Browser): Account {
  return {
    name,
    id: '',
    login,
    secrets: [],
    owner: { secrets: [], browser },
    footholds: [],
    words: new Set(),
    seats: new Map(),
    left: new Map(),
    signedOutAt: 0,
  };
}

export const working = (account: Account, secrets: readonly Secret[]) =>
  secrets.filter((secret) => account.secrets.includes(secret));

/** Keys add up. Any other secret takes the place of the one before it. */
export function gain(account: Account, secret: Secret, ...holders: Holder[]) {
  const kept = account.secrets.filter((other) => 'device' in other || other.kind !== secret.kind);
  account.secrets = [...kept, secret];
  for (const holder of holders) holder.secrets.push(secret);
}

/** Recovery codes go with the last thing that they stand in for. */
export function lose(account: Account, secrets: readonly Secret[]) {
  const rest = account.secrets.filter((secret) => !secrets.includes(secret));
  account.secrets = rest.filter(({ kind }) => kind === 'password' || hasMoreThanPassword(rest));
}

export function isActiveIn(account: Account, tenant: Tenant) {
  const seat = account.seats.get(tenant);
  return seat !== undefined && !seat.suspended && !seat.onHold && !account.suspendedBy;
}

/** No sign-in or link from before this date counts in the tenant. */
export function shutOutAt(account: Account, tenant: Tenant | undefined) {
  const { signedOutAt = 0, suspendedAt = 0 } = account.seats.get(tenant) ?? {};
  return Math.max(account.signedOutAt, signedOutAt, suspendedAt);
}

export const isAdminOf = (account: Account, tenant: Tenant) =>
  isActiveIn(account, tenant) && account.seats.get(tenant).role === 'admin';

export const isManagedBy = (account: Account, tenant: Tenant) =>
  account.madeBy === tenant && account.seats.size === 1 && !account.operator;

/** An invitation never demotes. */
export function seat(account: Account, tenant: Tenant, role: Role) {
  const held = account.seats.get(tenant) ?? {
    ...account.left.get(tenant),
    role,
    since: Date.now(),
    groups: new Set(),
  };
  account.seats.set(tenant, { ...held, role: held.role === 'admin' ? 'admin' : role });
  account.left.delete(tenant);
}

export function unseat(account: Account, tenant: Tenant, how: 'left' | 'removed') {
  const { suspended, onHold } = account.seats.get(tenant);
  if (how === 'left') account.left.set(tenant, { suspended, onHold });
  if (account.madeBy === tenant) account.madeBy = undefined;
  account.seats.delete(tenant);
}

/** A secret has come in on this tenant's word, which the account's other tenants do not take. */
export function takeWord(account: Account, tenant: Tenant) {
  account.words.add(tenant);
  for (const [other, held] of account.seats) if (other !== tenant) held.onHold = true;
}

export const hasWordFromOutside = (account: Account, tenant?: Tenant) =>
  [...account.words].some((word) => word !== tenant);
