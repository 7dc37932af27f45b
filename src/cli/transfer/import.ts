import { type Command, InvalidArgumentError } from 'commander';

function encoding(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw new InvalidArgumentError('Use a name such as windows-1250 or shift_jis.');
  }
}

export function registerImport(program: Command): void {
  program
    .command('import')
    .description('add accounts from CSV, from a Keycloak realm or from an export')
    .argument('<file>', 'its format is told by its content')
    .option('--dry-run', 'report what would happen, and write nothing')
    .option('--json', 'print JSON')
    .option('--encoding <name>', 'for a file that is neither Unicode nor Windows-1252', encoding)
    .option('--realm <name>', 'which realm, where a Keycloak export has several')
    .action(async (file, options) => (await import('./import-action.js')).runImport(file, options));
}
