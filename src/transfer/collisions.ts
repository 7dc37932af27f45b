import type { Account, AccountRecord } from '../accounts/account.js';
import { accountDocuments, accountIndex } from '../accounts/repository.js';
import type { Core } from '../core/core.js';
import type { AccountEntry, Entry, Reader } from './entries/entry.js';
import { quoted } from './reading/quoted.js';
import type { Claims } from './repeats.js';

/** Whether an account of the file can be written. */
export type Verdict =
  | { verdict: 'new' }
  | { verdict: 'present'; note?: string }
  | { verdict: 'refused'; message: string };

export function nameOfKey(key: string): string {
  if (key.startsWith('id:')) return `the id ${quoted(key.slice('id:'.length))}`;
  if (key.startsWith('key:')) return 'one of its keys';
  return `the login or verified address ${quoted(key.slice(key.indexOf(':') + 1))}`;
}

/**
 * People sign in by login or by verified address, so a newcomer's may be nobody else's login and
 * nobody else's address. Our own export is held only to the rules of the store that it came from.
 */
function crossed(keys: string[]): string[] {
  return keys.flatMap((key) => {
    const name = /^(?:login|email):(.*@.*)/.exec(key)?.[1];
    return name ? [`login:${name}`, `email:${name}`] : [key];
  });
}

function storeKeys(account: Account, format: Reader['format']): string[] {
  const { keys = [] } = accountIndex(account);
  return [...new Set(format === 'export' ? keys : crossed(keys))];
}

/** A refused row keeps its claim to the login, or a weaker twin would be imported in its place. */
export function claimsOf(entry: Entry, format: Reader['format']): Claims {
  const { line } = entry;
  if (entry.type === 'refused' && entry.login) return { line, keys: [`login:${entry.login}`] };
  if (entry.type !== 'account') return { line, keys: [] };
  const { account, idIsNew, written } = entry;
  const keys = storeKeys(account, format).filter(
    (key) => format === 'export' || !key.startsWith('email:'),
  );
  return { line, keys: idIsNew ? keys : [...keys, `id:${account.id}`], written };
}

function present(here: AccountRecord, { totp, keys, memberships, suspended }: Account): Verdict {
  const lacking = [
    totp && !here.totp && 'the authenticator app',
    keys.some(({ id }) => !here.keys.some((key) => key.id === id)) && 'a key',
    memberships.some(({ tenant }) => !here.memberships.some((own) => own.tenant === tenant)) &&
      'the tenant',
    suspended && !here.suspended && 'the suspension',
  ].filter(Boolean);
  if (lacking.length === 0) return { verdict: 'present' };
  const note = `already here without ${lacking.join(' and ')} in the file, and left as it is`;
  return { verdict: 'present', note };
}

/** The same checks serve a dry run, a first run and a run after a crash. */
export async function judgeAccount(
  core: Pick<Core, 'store'>,
  { account, idIsNew }: AccountEntry,
  format: Reader['format'],
): Promise<Verdict> {
  const documents = accountDocuments(core);
  const keys = storeKeys(account, format);
  const [byId, ...holders] = await Promise.all([
    idIsNew ? undefined : documents.get(account.id),
    ...keys.map((key) => documents.getByKey(key)),
  ]);
  const refused = (message: string): Verdict => ({ verdict: 'refused', message });

  if (byId) {
    if (byId.data.login === account.login) return present(byId.data, account);
    return refused(
      `the id ${quoted(account.id)} is here with the login ${quoted(byId.data.login)}`,
    );
  }
  const namesake = holders.find((holder) => holder?.data.login === account.login)?.data;
  if (namesake && !idIsNew) return refused(`the login is here with the id ${quoted(namesake.id)}`);
  if (namesake?.origin === 'import') return present(namesake, account);
  if (namesake) return refused('the login belongs to an account that was made here, not imported');

  const taken = holders.findIndex(Boolean);
  const holder = holders[taken]?.data;
  if (!holder) return { verdict: 'new' };
  return refused(`${nameOfKey(keys[taken] ?? '')} belongs to the account ${quoted(holder.login)}`);
}
