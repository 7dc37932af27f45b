import type { Browser } from '../browsing/browser.js';
import { type Account, isAdminOf, type Role, shutOutAt } from './accounts.js';
import type { Tenant } from './tenants.js';

export type Issuer = Account | Token | 'operator';

/** Something that is given at one time, and used at another. */
export interface Right {
  id: string;
  tenant: Tenant;
  issuer: Issuer;
  expiresAt: number;
  /** Its issuer has stopped being an admin since. Becoming one again does not bring it back. */
  orphaned?: boolean;
  /** Used, withdrawn, or deleted with its tenant. */
  gone?: boolean;
}

export interface Token extends Right {
  bearer: string;
}

export interface Link extends Right {
  url: string;
  account: Account;
  issuedAt: number;
  /** It is spent, and counts only in the browser that opened it. */
  opened?: boolean;
  /** That browser, until the recovery is tried there. */
  waiting?: Browser;
}

export interface Invitation extends Right {
  url: string;
  role: Role;
  /** Those who were suspended or removed since, or lost the role that it gives. */
  barred: Set<Account>;
}

export const isOpen = ({ gone, expiresAt }: Right) => !gone && Date.now() < expiresAt;

export const isToken = (issuer: Issuer) => issuer !== 'operator' && 'bearer' in issuer;

export const isPerson = (issuer: Issuer) => issuer !== 'operator' && 'login' in issuer;

/** Whether someone has an admin's full power in a tenant, at this moment. */
export function hasPower(issuer: Issuer, tenant: Tenant): boolean {
  if (issuer === 'operator') return true;
  return isToken(issuer) ? issuer.tenant === tenant && stands(issuer) : isAdminOf(issuer, tenant);
}

export const stands = (right: Right) =>
  isOpen(right) && !right.orphaned && hasPower(right.issuer, right.tenant);

/** A hold is nothing that the admin did, so it only pauses what they gave. */
export function noteOrphans(rights: readonly Right[]) {
  for (const right of rights) {
    const { issuer, tenant } = right;
    if (!isPerson(issuer)) continue;
    const seat = issuer.seats.get(tenant);
    if (seat?.role !== 'admin' || seat.suspended || issuer.suspendedBy) right.orphaned = true;
  }
}

export function linkStands(link: Link) {
  const { account, tenant, issuer, issuedAt } = link;
  const seat = account.seats.get(tenant);
  if (!seat || !stands(link) || (account.operator && issuer !== 'operator')) return false;
  return issuedAt > Math.max(seat.since, shutOutAt(account, tenant));
}

export const invitationAdmits = (invitation: Invitation, account: Account) =>
  stands(invitation) && !invitation.barred.has(account);
