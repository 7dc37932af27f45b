import { text } from 'node:stream/consumers';
import type { AccountView, LinkView } from '../../admin/operation/answers.js';
import type { Acting } from '../../admin/operation/authority.js';
import { accountInput, searchQuery } from '../../admin/operation/inputs.js';
import { issueRecoveryLink, liftSuspension, signOut, suspend } from '../../admin/people/access.js';
import {
  createAccount,
  issueOperatorLink,
  listAccounts,
  listOperators,
  removeAccount,
  setOperator,
  showAccount,
  switchFactorsOn,
} from '../../admin/people/accounts.js';
import { SetupError } from '../../outcomes/errors.js';
import type { Outcome } from '../../outcomes/outcome.js';
import {
  accountId,
  asOperator,
  fields,
  type ListOptions,
  type Options,
  parsed,
  table,
} from './as-operator.js';

const linkText = ({ url, expiresAt }: LinkView): string =>
  `${url}\nIt works once, until ${expiresAt}.`;

export function list(options: ListOptions & { operators?: boolean }): Promise<void> {
  const { limit, cursor, search, operators } = options;
  const query = parsed(searchQuery, { limit, cursor, search });
  return asOperator(
    options,
    (acting) => (operators ? listOperators : listAccounts)(acting, query),
    table<AccountView>('login', 'id', 'weakestLevel', 'suspended', 'methods'),
  );
}

/** An argument would show in the list of processes and in the shell's history. */
async function readPassword(): Promise<string> {
  if (process.stdin.isTTY) {
    throw new SetupError('--password-stdin: pipe the password in, since a terminal would show it');
  }
  return (await text(process.stdin)).replace(/\r?\n$/, '');
}

interface CreateOptions extends Options {
  name?: string;
  tenant?: string;
  role?: string;
  passwordStdin?: boolean;
}

export async function create(login: string, options: CreateOptions): Promise<void> {
  const { name, tenant, role, passwordStdin } = options;
  const password = passwordStdin ? await readPassword() : undefined;
  const input = parsed(accountInput, { login, name, tenant, role, password });
  const next = passwordStdin ? '' : '\nIt has no way in yet: "user recovery-link" prints one.';
  return asOperator(
    options,
    (acting) => createAccount(acting, input),
    ({ id }) => `Created the account ${id}.${next}`,
  );
}

export function operatorLink(options: Options): Promise<void> {
  return asOperator(options, issueOperatorLink, linkText);
}

function onAccount<Value extends object>(
  act: (acting: Acting, id: string) => Promise<Outcome<Value>>,
  say: (value: Value) => string,
): (user: string, options: Options) => Promise<void> {
  return (user, options) =>
    asOperator(options, async (acting) => act(acting, await accountId(acting, user)), say);
}

export const show = onAccount(showAccount, fields);
export const unlock = onAccount(switchFactorsOn, () => 'Its wrong guesses are forgotten.');
export const remove = onAccount(removeAccount, () => 'Deleted.');

export const recoveryLink = onAccount<LinkView>(
  (acting, id) => issueRecoveryLink(acting, { id }),
  linkText,
);
export const signOutUser = onAccount(
  (acting, id) => signOut(acting, { id }),
  () => 'Signed out everywhere.',
);
export const suspendUser = onAccount(
  (acting, id) => suspend(acting, { id }),
  () => 'Suspended.',
);
export const lift = onAccount(
  (acting, id) => liftSuspension(acting, { id }),
  () => 'The suspension is lifted.',
);
export const addOperator = onAccount(
  (acting, id) => setOperator(acting, id, true),
  () => 'It is an operator now.',
);
export const removeOperator = onAccount(
  (acting, id) => setOperator(acting, id, false),
  () => 'It is no longer an operator.',
);
