import type { Command } from 'commander';
import { deleting, listing, subcommand } from './admin-command.js';

/** Each of these takes one account, by its login or its ID. */
const ON_ONE_ACCOUNT = [
  ['show', 'show', 'show an account, with its methods and tenants'],
  ['recovery-link', 'recoveryLink', 'print a link that alone recovers the account'],
  ['sign-out', 'signOutUser', 'end its sessions and refresh tokens'],
  ['suspend', 'suspendUser', 'sign it out, and keep it out'],
  ['lift', 'lift', 'lift its suspension'],
  ['unlock', 'unlock', 'switch its password and app on again after wrong guesses'],
  ['add-operator', 'addOperator', 'make it an operator'],
  ['remove-operator', 'removeOperator', "take the operator's role away"],
] as const;

export function registerUser(program: Command): void {
  const actions = () => import('./user-actions.js');
  const user = program.command('user').description('manage accounts and operators');
  listing(user, 'list', 'list accounts, by login')
    .option('--search <text>', 'the start of a login')
    .option('--operators', 'only operators')
    .action(async (options) => (await actions()).list(options));
  subcommand(user, 'create <login>', 'create an account')
    .option('--name <name>', "the person's name")
    .option('--tenant <slug>', 'the tenant that manages it')
    .option('--role <role>', 'member or admin of that tenant')
    .option('--password-stdin', 'read its password from standard input')
    .action(async (login, options) => (await actions()).create(login, options));
  subcommand(user, 'operator-link', 'print a one-time link that makes an operator').action(
    async (options) => (await actions()).operatorLink(options),
  );
  for (const [name, action, description] of ON_ONE_ACCOUNT) {
    subcommand(user, `${name} <user>`, description).action(async (login, options) =>
      (await actions())[action](login, options),
    );
  }
  deleting(user, 'delete <user>', 'delete an account').action(async (login, options) =>
    (await actions()).remove(login, options),
  );
}
