import type { Core } from '../../core/core.js';
import { keyId } from '../../factors/webauthn/key-factor.js';
import { tidyKeyName } from '../../input/names.js';
import { type Outcome, type Refusal, refuse } from '../../outcomes/outcome.js';
import { type Change, judgeChange, without } from '../../policy/changes.js';
import type { Factor } from '../../policy/factors.js';
import { type Evidence, has, type Method } from '../../policy/factors.js';
import type { Account } from '../account.js';
import { announceFactor } from '../notices.js';
import type { Lookup } from '../repository.js';
import { updateAccount } from '../repository.js';
import { forgetFailures } from '../sign-in/throttle.js';
import type { StandingSources } from '../standing.js';
import { factorsOf, livingProofs, standingOf } from '../standing.js';
import { type Added, type Addition, withAddition } from './additions.js';

/** Says why a change may not be made. It is asked about the very record that will be replaced. */
export type Guard = (current: Account) => Promise<Refusal | undefined>;

/** The rule for changes, as a guard. */
export function bySignIn(
  core: StandingSources,
  proofs: readonly Evidence[],
  change: Change,
): Guard {
  return async (current) => {
    const standing = await standingOf(core, current);
    const judged = judgeChange(standing, livingProofs(current, proofs), change);
    if (judged.verdict === 'allowed') return undefined;
    return refuse(judged.verdict === 'refused' ? judged.reason : 'sign-in-again');
  };
}

export async function addFactor(
  core: Core,
  account: Account,
  addition: Addition,
  guard: Guard,
  alsoSet?: (current: Account) => Partial<Account>,
): Promise<Outcome<Added>> {
  let codes: string[] | undefined;
  const saved = await updateAccount(core, account, async (current) => {
    const added = (await guard(current)) ?? withAddition(core, current, addition);
    if (!added.ok) return added;
    codes = added.codes;
    return { ...added.account, ...alsoSet?.(current) };
  });
  if (!saved.ok) return saved.reason === 'taken' ? refuse('already-added') : saved;
  const { method, name } = addition;
  if (method === 'password' || method === 'totp') await forgetFailures(core, account, [method]);
  await announceFactor(core, saved.account, 'factor-added', method, name);
  return { ...saved, codes };
}

/** The account with only these of its factors. */
export function keepingOnly(account: Account, rest: readonly Factor[]): Account {
  return {
    ...account,
    password: has(rest, 'password') ? account.password : undefined,
    totp: has(rest, 'totp') ? account.totp : undefined,
    recoveryCodes: has(rest, 'recovery-code') ? account.recoveryCodes : undefined,
    keys: account.keys.filter(({ id }) => rest.some((left) => left.factorId === keyId(id))),
    rememberedBrowsers: undefined,
  };
}

export async function removeFactor(
  core: Core,
  account: Account,
  { method, factorId }: { method: Method; factorId?: string },
  guard: Guard,
): Promise<Outcome<{ account: Account }>> {
  const saved = await updateAccount(core, account, async (current) => {
    const factors = factorsOf(core, current);
    const rest = without(factors, method, factorId);
    if (rest.length === factors.length) return refuse('no-such-factor');
    return (await guard(current)) ?? keepingOnly(current, rest);
  });
  const name = account.keys.find(({ id }) => keyId(id) === factorId)?.name;
  if (saved.ok) await announceFactor(core, saved.account, 'factor-removed', method, name);
  return saved;
}

export async function renameKey(
  core: Lookup,
  account: Account,
  factorId: string,
  typed: string,
): Promise<void> {
  const name = tidyKeyName(typed);
  await updateAccount(core, account, (current) => ({
    ...current,
    keys: current.keys.map((key) => (keyId(key.id) === factorId ? { ...key, name } : key)),
  }));
}
