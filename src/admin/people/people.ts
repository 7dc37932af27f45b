import { z } from 'zod';
import type { Account } from '../../accounts/account.js';
import { placesOf } from '../../accounts/places.js';
import { accountDocuments, fromStored } from '../../accounts/repository.js';
import type { StandingSources } from '../../accounts/standing.js';
import { type AccountStanding, hostLevelOf, standingIn } from '../../accounts/standing.js';
import { normaliseLogin } from '../../input/names.js';
import type { Outcome } from '../../outcomes/outcome.js';
import { weakestWayIn, weakestWayIntoAccount } from '../../policy/weakest-way-in.js';
import type { Read } from '../../store/batches.js';
import { findTenant, type Tenant } from '../../tenants/tenant.js';
import { level } from '../operation/fields.js';
import type { SearchQuery } from '../operation/paging.js';
import { type Listed, onePage } from '../operation/paging.js';

export const personView = z.object({
  id: z.string(),
  login: z.string(),
  name: z.string().optional(),
  methods: z.array(z.enum(['password', 'passkey', 'security-key', 'totp', 'recovery-code'])),
  weakestLevel: level.describe('The least that gets in, by signing in or by recovery'),
  suspended: z.boolean(),
});

export type PersonView = z.output<typeof personView>;

/** As a tenant sees a member, or else as the operator sees the account. */
export function viewPerson(
  account: Account,
  standing: AccountStanding,
  tenant?: string,
): PersonView {
  const weakest =
    tenant === undefined ? weakestWayIntoAccount(standing) : weakestWayIn(standing, tenant);
  return {
    id: account.id,
    login: account.login,
    name: account.name,
    methods: [...new Set(standing.factors.map(({ method }) => method))],
    weakestLevel: weakest.level,
    suspended: account.suspended === true,
  };
}

/** Reads a list of accounts, by login. Each of their tenants is read once. */
export function readPeople<Item>(
  core: StandingSources,
  group: string | undefined,
  search: string | undefined,
  view: (account: Account, standing: AccountStanding) => Item,
): Read<Item> {
  const tenants = new Map<string, Promise<Tenant | undefined>>();
  function findOnce(slug: string): Promise<Tenant | undefined> {
    const found = tenants.get(slug) ?? findTenant(core, slug);
    tenants.set(slug, found);
    return found;
  }
  async function itemOf(account: Account): Promise<Item> {
    const places = await placesOf(core, account, findOnce);
    return view(account, standingIn(core, account, places, await hostLevelOf(core, account)));
  }
  const prefix = normaliseLogin(search ?? '');
  return async (range) => {
    const { items, next } = await accountDocuments(core).list({ group, prefix, ...range });
    return { items: await Promise.all(items.map(fromStored).map(itemOf)), next };
  };
}

export function listPeople<Item>(
  core: StandingSources,
  group: string | undefined,
  query: SearchQuery,
  view: (account: Account, standing: AccountStanding) => Item,
): Promise<Outcome<Listed<Item>>> {
  return onePage(readPeople(core, group, query.search, view), query, (item) => item);
}
