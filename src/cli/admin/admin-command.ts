import type { Command } from 'commander';

/** A subcommand of `user`, `tenant` or `client`. `usage` is its name with its arguments. */
export function subcommand(parent: Command, usage: string, description: string): Command {
  return parent.command(usage).description(description).option('--json', 'print JSON');
}

export function listing(parent: Command, usage: string, description: string): Command {
  return subcommand(parent, usage, description)
    .option('--limit <rows>', 'rows on a page, up to 200', '50')
    .option('--cursor <cursor>', 'where the page before ended');
}

export function deleting(parent: Command, usage: string, description: string): Command {
  return subcommand(parent, usage, description).requiredOption('--yes', 'it cannot be undone');
}

/** For an option that may be given several times. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
