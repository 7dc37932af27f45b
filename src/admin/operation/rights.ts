import type { Account } from '../../accounts/account.js';
import { barredFrom } from '../../accounts/account.js';
import { membershipOf } from '../../accounts/memberships/membership.js';
import type { Lookup } from '../../accounts/repository.js';
import { accountDocuments, findAccount, fromStored } from '../../accounts/repository.js';
import type { Outcome } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';
import { findGroup } from '../../tenants/groups.js';
import type { Group, Tenant } from '../../tenants/tenant.js';
import type { Acting, Need } from './authority.js';
import { openTenant, operatorRefusal } from './authority.js';

/** What an operation is about, beyond the server, and so what is opened for it. */
export interface Subjects {
  server: object;
  tenant: { tenant: Tenant };
  member: { tenant: Tenant; account: Account };
  group: { tenant: Tenant; group: Group };
  groupAndMember: { tenant: Tenant; group: Group; account: Account };
  account: { tenant?: undefined; account: Account };
}

/**
 * - `operator`: nobody else.
 * - `admin`: also the admins and tokens of the tenant that the path names, or else the input.
 * - `anyone`: whoever has any authority. The answer must show only what is theirs.
 */
export type Right = 'operator' | 'admin' | 'anyone';

/** Who calls, with the parameters of the path. */
export interface Call {
  acting: Acting;
  slug?: string;
  id?: string;
  /** A group's name or ID. */
  group?: string;
}

/** The record of someone who has left the host's directory can still be seen and removed. */
async function findRecord(core: Lookup, id: string): Promise<Account | undefined> {
  const account = await findAccount(core, id);
  if (account || !core.directory) return account;
  const stored = await accountDocuments(core).get(id);
  return stored && fromStored(stored);
}

/** Checks the right, and only then looks for the subject. */
export async function openSubject(
  { acting, slug, id = '', group: named = '' }: Call,
  { right, on, need, orBarred }: { right: Right; on: keyof Subjects; need: Need; orBarred?: true },
): Promise<Outcome<Partial<Subjects['groupAndMember']>>> {
  const operatorOnly = right === 'operator' || (right === 'admin' && slug === undefined);
  const refusal = operatorOnly ? operatorRefusal(acting, need) : undefined;
  if (refusal) return refusal;
  const opened: Outcome<{ tenant?: Tenant }> =
    slug === undefined ? { ok: true } : await openTenant(acting, slug, need);
  if (!opened.ok || on === 'server' || on === 'tenant') return opened;

  const inGroup = on === 'group' || on === 'groupAndMember';
  const group = inGroup && opened.tenant ? findGroup(opened.tenant, named) : undefined;
  if (inGroup && !group) return refuse('no-such-group');
  if (on === 'group') return { ...opened, group };

  const account = await findRecord(acting.core, id);
  const found =
    account &&
    (slug === undefined ||
      membershipOf(account, slug) ||
      (orBarred && barredFrom(account).includes(slug)));
  if (found) return { ...opened, group, account };
  return refuse(on === 'account' ? 'no-such-account' : 'no-such-member');
}
