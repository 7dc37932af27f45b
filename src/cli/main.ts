#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, Option } from 'commander';
import { dropRuntimeWarning } from '../oidc/internals/runtime-warning.js';
import { SetupError, UnavailableError } from '../outcomes/errors.js';
import { registerKeys } from './keys/keys.js';
import { registerExport } from './transfer/export.js';
import { registerImport } from './transfer/import.js';

const ADMIN_GROUPS = {
  user: 'manage accounts and operators',
  tenant: 'manage tenants, members and policies',
  client: 'manage the clients in the store',
};

// Each action imports what it needs, so that `serve` starts without the other commands' code.
const program = new Command('oidc-passkeys')
  .description('An OpenID Connect provider with passkeys and two-step sign-in')
  .version(createRequire(import.meta.url)('../../package.json').version)
  .addOption(
    new Option('-c, --config <file>', 'settings, as YAML or JSON').env('OIDC_PASSKEYS_CONFIG'),
  )
  .configureHelp({ showGlobalOptions: true })
  .hook('preAction', (root, command) => {
    command.setOptionValue('config', root.opts().config || undefined);
  });

program
  .command('serve')
  .description('run the server')
  .action(async (options) => (await import('./server/serve.js')).serve(options));
program
  .command('demo')
  .description('run the server on localhost, with a small app that signs in')
  .action(async (options) => (await import('./server/demo.js')).demo(options));
program
  .command('doctor')
  .description('check the settings, the proxy, the database, the clock and mail')
  .option('--json', 'print JSON')
  .action(async (options) => (await import('./server/doctor.js')).doctor(options));
for (const [name, description] of Object.entries(ADMIN_GROUPS)) {
  const group = program.command(name).description(description);
  // Its subcommands come from the operations, which load only if the line names it.
  if (process.argv.includes(name)) (await import('./admin/commands.js')).addAdminCommands(group);
}
registerKeys(program);
registerImport(program);
registerExport(program);

// This package is tested on Node 20, and `doctor` tells of it.
dropRuntimeWarning();
try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof SetupError || error instanceof UnavailableError)) throw error;
  console.error(`oidc-passkeys: ${error.message.replace(/\s+/g, ' ')}`);
  process.exitCode = 1;
}
