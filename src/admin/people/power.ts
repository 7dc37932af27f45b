import type { Account } from '../../accounts/account.js';
import { barredFrom } from '../../accounts/account.js';
import { membershipOf } from '../../accounts/memberships/membership.js';
import { standingOf } from '../../accounts/standing.js';
import type { Outcome } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';
import { isManagedBy } from '../../policy/tenants-word.js';
import { isOperator } from '../operation/authority.js';
import type { Work } from '../operation/operation.js';

/** An account, reached through one of its tenants or by the operator. */
export type OnPerson = Work<'member' | 'account'>;

/** In whose name an action is done, and how far it goes. Without a tenant it is the operator's. */
export type Power = { reach: 'account'; tenant?: string } | { reach: 'membership'; tenant: string };

/** A tenant has power over a whole account only if it made it and the account is nowhere else. */
export async function powerOver(work: OnPerson, account: Account): Promise<Outcome<Power>> {
  if (isOperator(work)) return { ok: true, reach: 'account' };
  const tenant = work.tenant?.slug;
  if (tenant === undefined) return refuse('no-such-member');
  if (!membershipOf(account, tenant)) {
    // Over someone who has left, it keeps only the power to undo its own suspension.
    if (!barredFrom(account).includes(tenant)) return refuse('no-such-member');
    return { ok: true, reach: account.suspendedBy === tenant ? 'account' : 'membership', tenant };
  }
  const managed = isManagedBy(await standingOf(work.core, account), tenant);
  return { ok: true, reach: managed ? 'account' : 'membership', tenant };
}
