import { setTimeout as sleep } from 'node:timers/promises';
import type { Core } from '../../core/core.js';
import { UnavailableError } from '../../outcomes/errors.js';
import { type Outcome, type Refusal, refuse } from '../../outcomes/outcome.js';
import { administers } from '../../policy/rights.js';
import { MINUTE } from '../../runtime/clock.js';
import { findTenant } from '../../tenants/tenant.js';
import type { Account } from '../account.js';
import type { Lookup } from '../repository.js';
import { accountDocuments, GROUPS, updateAccount } from '../repository.js';

/** Longer than the store lets a write take. A node that dies holds others up for this long. */
const TURN_LIFE = MINUTE;
const RETRY_MS = 25;
const MAX_RETRIES = 200;

export async function isLastAdmin(
  core: Pick<Core, 'store'>,
  account: Account,
  tenant: string,
): Promise<boolean> {
  const { items } = await accountDocuments(core).list({ group: GROUPS.admins(tenant), limit: 2 });
  return items.length === 1 && items[0]?.id === account.id;
}

export async function lastAdminRefusal(core: Pick<Core, 'store'>, slug: string): Promise<Refusal> {
  return refuse('last-admin', { tenant: (await findTenant(core, slug))?.name ?? slug });
}

/**
 * Whether an admin is the last depends on other records, which no compare-and-swap covers. So
 * whatever takes an admin away waits for its turn in each of these tenants.
 */
export async function inTurn<Result>(
  core: Pick<Core, 'store' | 'clock'>,
  tenants: readonly string[],
  task: () => Promise<Result>,
): Promise<Result> {
  const [tenant, ...rest] = tenants.toSorted();
  if (tenant === undefined) return task();
  const turns = core.store.documents<object>('counters');
  const id = `admins-turn:${tenant}`;
  for (let retry = 0; retry < MAX_RETRIES; retry += 1) {
    const expiresAt = core.clock() + TURN_LIFE;
    if ((await turns.write(id, 0, {}, { expiresAt })) === 'written') {
      return inTurn(core, rest, task).finally(() => core.clock() < expiresAt && turns.remove(id));
    }
    await sleep(RETRY_MS);
  }
  throw new UnavailableError("Too many changes to one tenant's admins at once");
}

/** As `updateAccount`, but refuses a change that would leave the tenant without an admin. */
export function updateKeepingAnAdmin(
  core: Lookup,
  account: Account,
  tenant: string,
  change: (current: Account) => Account | Refusal | Promise<Account | Refusal>,
): Promise<Outcome<{ account: Account }>> {
  const wasAdmin = administers(account, tenant);
  return inTurn(core, wasAdmin ? [tenant] : [], () =>
    updateAccount(core, account, async (current) => {
      const changed = await change(current);
      if ('ok' in changed || !administers(current, tenant) || administers(changed, tenant)) {
        return changed;
      }
      if (!wasAdmin) return refuse('changed-meanwhile');
      return (await isLastAdmin(core, current, tenant)) ? lastAdminRefusal(core, tenant) : changed;
    }),
  );
}
