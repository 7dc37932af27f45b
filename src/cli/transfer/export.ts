import type { Command } from 'commander';

export function registerExport(program: Command): void {
  program
    .command('export')
    .description('write accounts, tenants, clients, API tokens and signing keys as JSON Lines')
    .argument('[file]', 'standard output by default')
    .action(async (file, options) => (await import('./export-action.js')).runExport(file, options));
}
