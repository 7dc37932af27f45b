// Loaded before the command. The text of `--help` does not say which options are required, and
// would take a process for each subcommand.
import { Command } from 'commander';

function described(command) {
  return {
    name: command.name(),
    aliases: command.aliases(),
    positionals: command.registeredArguments,
    options: command.options,
    commands: command.commands.map(described),
  };
}

Command.prototype.helpInformation = function () {
  return JSON.stringify(described(this));
};
