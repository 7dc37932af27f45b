import { type Command, InvalidArgumentError, Option } from 'commander';

function minutes(text: string): number {
  if (!/^\d{1,6}(\.\d+)?$/.test(text)) throw new InvalidArgumentError('Use a number of minutes.');
  return Number(text);
}

export function registerKeys(program: Command): void {
  const actions = () => import('./keys-actions.js');
  const keys = program.command('keys').description('rotate the signing keys and the secret');
  keys
    .command('list')
    .description('show the published signing keys')
    .option('--json', 'print JSON')
    .action(async (options) => (await actions()).list(options));
  keys
    .command('rotate')
    .description('publish a new signing key, and sign with it once apps have seen it')
    .option('--after <minutes>', 'how long it is published before it signs', minutes, 60)
    .addOption(
      new Option(
        '--revoke',
        'after a leak: sign with it now, and withdraw every other key',
      ).conflicts('after'),
    )
    .option('--json', 'print JSON')
    .action(async (options) => (await actions()).rotate(options));
  keys
    .command('reseal')
    .description('encrypt all stored secrets under the first secret, so that the others can go')
    .option('--json', 'print JSON')
    .action(async (options) => (await actions()).reseal(options));
}
