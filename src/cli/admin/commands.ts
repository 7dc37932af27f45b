import type { Command } from 'commander';
import type { Operation } from '../../admin/operation/operation.js';
import { OPERATIONS } from '../../admin/operations.js';
import { argumentNames, asHelp, optionsOf } from './flags.js';
import type { Typed } from './given-input.js';
import { runOperation } from './run-operation.js';

/** Of operations with one usage, that whose flag is given and which takes the tenant, if one is. */
function chosen(operations: readonly Operation[], { args, options }: Typed): Operation | undefined {
  const flagged = operations.filter(({ command }) => command.chosenBy && options[command.chosenBy]);
  const fitting =
    flagged.length > 0 ? flagged : operations.filter(({ command }) => !command.chosenBy);
  return (
    fitting.find(({ path }) => path.includes(':slug') === (args.slug !== undefined)) ?? fitting[0]
  );
}

function addCommand(group: Command, first: Operation): void {
  const { usage, chosenBy, startsFrom } = first.command;
  const operations = OPERATIONS.filter(({ command }) => command.usage === usage);
  if (chosenBy || first !== operations.find(({ command }) => !command.chosenBy)) return;

  const names = argumentNames(first);
  const description = asHelp(first.summary) + (startsFrom ? ', as far as it is given' : '');
  const command = group.command(usage.replace(/^\S+ /, '')).description(description);
  // A random ID may start with a hyphen.
  command.allowUnknownOption(names.includes('id'));
  for (const option of operations.flatMap(optionsOf)) {
    if (!command.options.some(({ long }) => long === option.long)) command.addOption(option);
  }
  command.action(() => {
    const args = Object.fromEntries(names.map((name, place) => [name, command.args[place]]));
    const typed = { args, options: command.opts() };
    return runOperation(chosen(operations, typed) ?? first, typed);
  });
}

/** Gives `user`, `tenant` or `client` a subcommand for each usage that the operations declare. */
export function addAdminCommands(group: Command): void {
  for (const operation of OPERATIONS) {
    if (operation.command.usage.startsWith(`${group.name()} `)) addCommand(group, operation);
  }
}
