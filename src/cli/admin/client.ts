import type { Command } from 'commander';
import { collect, deleting, listing, subcommand } from './admin-command.js';

function withMetadata(command: Command): Command {
  return command
    .option('--name <name>', 'the name that people see')
    .option('--redirect-uri <uri>', 'may be repeated', collect)
    .option('--grant-type <type>', 'authorization_code by default; may be repeated', collect)
    .option('--tenant <slug>', 'admit only its members')
    .option('--min-level <level>', 'single, mfa, phr or phrh')
    .option('--skip-consent', 'do not ask people for consent')
    .option('--public', 'it has no secret')
    .option('--metadata <file>', 'any client metadata, as JSON; the options above win');
}

export function registerClient(program: Command): void {
  const actions = () => import('./client-actions.js');
  const client = program.command('client').description('manage the clients in the store');
  listing(client, 'list', 'list clients').action(async (options) =>
    (await actions()).list(options),
  );
  withMetadata(subcommand(client, 'create [id]', 'add a client, and print its secret once')).action(
    async (id, options) => (await actions()).create(id, options),
  );
  subcommand(client, 'show <id>', 'show its metadata').action(async (id, options) =>
    (await actions()).show(id, options),
  );
  withMetadata(
    subcommand(client, 'update <id>', 'change what is given; null in the file unsets'),
  ).action(async (id, options) => (await actions()).update(id, options));
  subcommand(client, 'secret <id>', 'replace its secret, and print the new one once').action(
    async (id, options) => (await actions()).secret(id, options),
  );
  deleting(client, 'delete <id>', 'delete a client').action(async (id, options) =>
    (await actions()).remove(id, options),
  );
}
