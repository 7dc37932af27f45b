import type { Core } from '../core/core.js';
import { loginProblem, normaliseLogin } from '../input/names.js';
import { UnavailableError } from '../outcomes/errors.js';
import { type Outcome, type Refusal, refuse } from '../outcomes/outcome.js';
import { administers } from '../policy/rights.js';
import { digest } from '../secrets/tokens.js';
import type { Person } from '../settings/hooks/directory.js';
import type { DocumentIndex, Documents, Versioned } from '../store/store.js';
import { firstLocale } from '../text/locales.js';
import {
  ACCOUNT_FORMAT,
  type Account,
  type AccountRecord,
  barredFrom,
  type Claimant,
  newAccount,
} from './account.js';
import { withLiveGroups } from './live-groups.js';
import { namesFrom, withProfileDated } from './profile.js';

const MAX_WRITE_ATTEMPTS = 100;

/** What it takes to find an account, in the store or in the host's directory. */
export type Lookup = Pick<Core, 'store' | 'directory' | 'clock'>;

/** The lists that accounts appear in, each sorted by login. */
export const GROUPS = {
  members: (tenant: string): string => `members:${tenant}`,
  admins: (tenant: string): string => `admins:${tenant}`,
  held: (tenant: string): string => `held:${tenant}`,
  /** The members of one of the groups that a tenant defines. */
  inGroup: (tenant: string, groupId: string): string => `group:${tenant}:${groupId}`,
  /** Former members who are still under its suspension. */
  barred: (tenant: string): string => `barred:${tenant}`,
  operators: 'operators',
};

const credentialKey = (credentialId: string): string => `key:${digest(credentialId)}`;

export function accountDocuments({ store }: Pick<Core, 'store'>): Documents<AccountRecord> {
  return store.documents<AccountRecord>('accounts');
}

/** A directory keeps its own logins and addresses unique, and may hand them on. */
export function accountIndex(account: AccountRecord): DocumentIndex {
  const keys = account.keys.map(({ id }) => credentialKey(id));
  if (account.origin !== 'directory') {
    keys.push(`login:${account.login}`);
    if (account.email) keys.push(`email:${account.email}`);
  }
  const groups = barredFrom(account).map(GROUPS.barred);
  for (const { tenant, onHold, groupIds = [] } of account.memberships) {
    groups.push(GROUPS.members(tenant), ...groupIds.map((id) => GROUPS.inGroup(tenant, id)));
    if (administers(account, tenant)) groups.push(GROUPS.admins(tenant));
    if (onHold) groups.push(GROUPS.held(tenant));
  }
  if (account.operator) groups.push(GROUPS.operators);
  return { keys, groups, sortKey: account.login };
}

export function fromStored({ data, version }: Versioned<AccountRecord>): Account {
  if (data.format !== ACCOUNT_FORMAT) {
    throw new Error(`Account ${data.id} has format ${data.format}, which needs a newer release`);
  }
  return { ...data, version };
}

/** A host may hand over its own row, with a null or an object under one of these names. */
const textIn = (value: unknown): string | undefined =>
  typeof value === 'string' && value !== '' ? value : undefined;

/** The directory has the last word on who a person is. */
function withPerson(
  core: Pick<Core, 'clock'>,
  person: Person,
  stored?: Versioned<AccountRecord>,
): Account {
  if (typeof person.id !== 'string') {
    throw new TypeError("directory: a person's id must be a string; give String(id)");
  }
  const login = normaliseLogin(person.login);
  const address = person.email ? normaliseLogin(person.email) : undefined;
  const account = stored
    ? fromStored(stored)
    : newAccount({ id: person.id, login, origin: 'directory', createdAt: core.clock() });
  const today: Account = {
    ...account,
    login,
    ...namesFrom({
      name: person.name ?? undefined,
      givenName: textIn(person.givenName),
      familyName: textIn(person.familyName),
    }),
    locale: firstLocale([textIn(person.locale) ?? '']) ?? account.locale,
    email: person.emailVerified ? address : undefined,
    pendingEmail: person.emailVerified ? undefined : address,
  };
  const updatedAt = new Date(person.updatedAt ?? Number.NaN).getTime();
  if (Number.isNaN(updatedAt)) return withProfileDated(account, today, core.clock());
  return { ...today, updatedAt };
}

async function complete(
  core: Pick<Core, 'directory' | 'clock'>,
  id: string,
  stored: Versioned<AccountRecord> | undefined,
): Promise<Account | undefined> {
  if (!core.directory) return stored && fromStored(stored);
  const person = await core.directory.findById(id);
  const account = person ? withPerson(core, person, stored) : undefined;
  // A lenient lookup finds `ABC` as `abc`, whose factors are stored under that spelling alone.
  return person?.id === id ? account : undefined;
}

export async function findAccount(core: Lookup, id: string): Promise<Account | undefined> {
  return complete(core, id, await accountDocuments(core).get(id));
}

export async function findAccountByKey(
  core: Lookup,
  credentialId: string,
): Promise<Account | 'no-such-key' | undefined> {
  const stored = await accountDocuments(core).getByKey(credentialKey(credentialId));
  return stored ? complete(core, stored.id, stored) : 'no-such-key';
}

/** By login, or else by verified address. Both are always looked up, to take the same time. */
export async function findClaimant(core: Lookup, typed: string): Promise<Claimant> {
  const login = normaliseLogin(typed);
  const documents = accountDocuments(core);
  if (loginProblem(login)) return { login, account: undefined };
  if (core.directory) {
    const person = await core.directory.findByLogin(login);
    const stored = await documents.get(person?.id ?? '');
    return { login, account: person ? withPerson(core, person, stored) : undefined };
  }
  const [byLogin, byEmail] = await Promise.all([
    documents.getByKey(`login:${login}`),
    login.includes('@') ? documents.getByKey(`email:${login}`) : undefined,
  ]);
  const stored = byLogin ?? byEmail;
  return { login, account: stored && fromStored(stored) };
}

export async function isVerifiedAddress(
  core: Pick<Core, 'store'>,
  address: string,
): Promise<boolean> {
  return (await accountDocuments(core).getByKey(`email:${address}`)) !== undefined;
}

/** `taken`: another account has the login, the verified address or one of the keys. */
export async function saveAccount(
  core: Pick<Core, 'store'>,
  { version, ...record }: Account,
): Promise<Outcome<{ account: Account }, 'stale' | 'taken'>> {
  const index = accountIndex(record);
  const outcome = await accountDocuments(core).write(record.id, version, record, index);
  if (outcome === 'written') return { ok: true, account: { ...record, version: version + 1 } };
  return refuse(outcome === 'stale' ? 'stale' : 'taken');
}

/**
 * Compare-and-swap. When someone else wrote first, `change` runs again on what they wrote, so a
 * rule that it checks holds for the record that is stored. Returning `current` writes nothing.
 */
export async function updateAccount<Reason extends string = never>(
  core: Lookup,
  account: Account,
  change: (current: Account) => Account | Refusal<Reason> | Promise<Account | Refusal<Reason>>,
): Promise<Outcome<{ account: Account }, Reason | 'taken' | 'no-such-account'>> {
  let current: Account | undefined = account;
  for (let attempt = 0; attempt < MAX_WRITE_ATTEMPTS; attempt += 1) {
    if (!current) return refuse('no-such-account');
    const changed: Account | Refusal<Reason> = await change(current);
    if ('ok' in changed) return changed;
    if (changed === current) return { ok: true, account: current };
    const dated = withProfileDated(current, changed, core.clock());
    const saved = await saveAccount(core, await withLiveGroups(core, current, dated));
    if (saved.ok) return saved;
    if (saved.reason === 'taken') return refuse('taken');
    current = await findAccount(core, account.id);
  }
  throw new UnavailableError('Too many writes to one account at once');
}
