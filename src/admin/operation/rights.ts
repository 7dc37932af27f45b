import type { Account } from '../../accounts/account.js';
import { barredFrom } from '../../accounts/account.js';
import { membershipOf } from '../../accounts/memberships/membership.js';
import type { Lookup } from '../../accounts/repository.js';
import { accountDocuments, findAccount, fromStored } from '../../accounts/repository.js';
import type { Outcome } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';
import type { Tenant } from '../../tenants/tenant.js';
import type { Acting, Need } from './authority.js';
import { openTenant, operatorRefusal } from './authority.js';

/** What an operation is about, beyond the server, and so what is opened for it. */
export interface Subjects {
  server: object;
  tenant: { tenant: Tenant };
  member: { tenant: Tenant; account: Account };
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
  { acting, slug, id = '' }: Call,
  { right, on, need, orBarred }: { right: Right; on: keyof Subjects; need: Need; orBarred?: true },
): Promise<Outcome<Partial<Subjects['member']>>> {
  const operatorOnly = right === 'operator' || (right === 'admin' && slug === undefined);
  const refusal = operatorOnly ? operatorRefusal(acting, need) : undefined;
  if (refusal) return refusal;
  const opened =
    slug === undefined ? ({ ok: true } as const) : await openTenant(acting, slug, need);
  if (!opened.ok || on === 'server' || on === 'tenant') return opened;

  const account = await findRecord(acting.core, id);
  const found =
    account &&
    (slug === undefined ||
      membershipOf(account, slug) ||
      (orBarred && barredFrom(account).includes(slug)));
  return found ? { ...opened, account } : refuse(`no-such-${on}`);
}
