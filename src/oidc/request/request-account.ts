import type { KoaContextWithOIDC } from 'oidc-provider';
import type { Account } from '../../accounts/account.js';
import { findAccount } from '../../accounts/repository.js';
import type { StandingSources } from '../../accounts/standing.js';
import { type AccountStanding, standingOf } from '../../accounts/standing.js';

export interface Loaded {
  account: Account;
  standing: AccountStanding;
}

const loaded = new WeakMap<object, { id: string; result: Promise<Loaded | undefined> }>();

export async function loadAccount(core: StandingSources, id: string): Promise<Loaded | undefined> {
  const account = await findAccount(core, id);
  return account && { account, standing: await standingOf(core, account) };
}

/** The provider asks from several places in one request. The store is read once. */
export function requestAccount(
  core: StandingSources,
  ctx: KoaContextWithOIDC,
  id: string,
): Promise<Loaded | undefined> {
  const known = loaded.get(ctx);
  if (known?.id === id) return known.result;
  const result = loadAccount(core, id);
  loaded.set(ctx, { id, result });
  return result;
}
