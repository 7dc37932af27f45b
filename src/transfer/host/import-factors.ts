import type { Account } from '../../accounts/account.js';
import { findAccount, updateAccount } from '../../accounts/repository.js';
import { refusedError } from '../../admin/operation/refusal-text.js';
import type { Core } from '../../core/core.js';
import { recordEvent } from '../../events/record-event.js';
import type { StoredKey, StoredTotp } from '../../factors/stored.js';
import { RefusedError } from '../../outcomes/errors.js';
import { type Refusal, refuse } from '../../outcomes/outcome.js';
import { MAX_KEYS } from '../../policy/changes.js';
import { digest } from '../../secrets/tokens.js';
import type { FactorsImported } from './factors.js';
import { importedBefore, noteImported } from './imported.js';
import { readFactors } from './read-factors.js';

interface Factors {
  totp?: StoredTotp;
  keys: StoredKey[];
}

/** What the account lacks. Its own app stays, since its owner may have replaced the host's. */
function lacking(account: Account, { totp, keys }: Factors): Factors {
  const ids = [...account.keys, ...keys].map(({ id }) => id);
  return {
    totp: account.totp ? undefined : totp,
    keys: keys.filter(({ id }, at) => ids.indexOf(id) === account.keys.length + at),
  };
}

function withFactors(account: Account, { totp, keys }: Factors): Account | Refusal {
  if (!totp && keys.length === 0) return account;
  if (account.keys.length + keys.length > MAX_KEYS) return refuse('too-many-keys');
  return { ...account, totp: account.totp ?? totp, keys: [...account.keys, ...keys] };
}

/** One write, so either all arrive or none. Nobody is mailed, since nothing changes for them. */
export async function importFactors(
  core: Core,
  id: string,
  given: unknown,
): Promise<FactorsImported> {
  if (typeof id !== 'string')
    throw refusedError(refuse('invalid', { field: 'id', problem: 'give it as text' }));
  const read = readFactors(core, given);
  if (!read.ok) throw refusedError(read);
  const [account, before] = await Promise.all([findAccount(core, id), importedBefore(core, id)]);
  if (!account) throw new RefusedError('no-such-account', 'id: nobody is found under it');

  const appMark = read.totp && digest(`${id}:${core.keyring.open('totp', read.totp.secret)}`);
  const marks = [...(appMark ? [appMark] : []), ...read.keys.map((key) => digest(key.id))];
  const unseen = {
    totp: appMark && before.has(appMark) ? undefined : read.totp,
    keys: read.keys.filter((key) => !before.has(digest(key.id))),
  };
  let added: Factors = { keys: [] };
  const saved = await updateAccount(core, account, (current) => {
    added = lacking(current, unseen);
    return withFactors(current, added);
  });
  if (!saved.ok) throw refusedError(saved.reason === 'taken' ? refuse('key-of-another') : saved);
  await noteImported(core, id, marks);

  const named = [...(added.totp ? [{ method: 'totp' as const, name: '' }] : []), ...added.keys];
  await Promise.all(
    named.map(({ method, name }) => recordEvent(core, 'factor-added', saved, { method, name })),
  );
  return { imported: named.length, skipped: marks.length - named.length };
}
