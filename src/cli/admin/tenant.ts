import { type Command, Option } from 'commander';
import { collect, deleting, listing, subcommand } from './admin-command.js';

const actions = () => import('./tenant-actions.js');

function registerMembers(tenant: Command): void {
  listing(tenant, 'members <slug>', 'list members, with their compliance')
    .option('--search <text>', 'the start of a login')
    .action(async (slug, options) => (await actions()).members(slug, options));
  subcommand(tenant, 'role <slug> <user> <role>', 'make a member an admin, or a member').action(
    async (slug, user, role, options) => (await actions()).role(slug, user, role, options),
  );
  subcommand(tenant, 'remove <slug> <user>', 'remove a member, whose account stays').action(
    async (slug, user, options) => (await actions()).removeUser(slug, user, options),
  );
  subcommand(tenant, 'invite <slug> [address]', 'print an invitation link, and mail it')
    .option('--role <role>', 'member or admin', 'member')
    .action(async (slug, address, options) => (await actions()).inviteOne(slug, address, options));
  listing(tenant, 'invitations <slug>', 'list open invitations').action(async (slug, options) =>
    (await actions()).invitations(slug, options),
  );
  // An ID may start with a hyphen.
  subcommand(tenant, 'withdraw <slug> <id>', 'withdraw an invitation')
    .allowUnknownOption()
    .action(async (slug, id, options) => (await actions()).withdraw(slug, id, options));
}

function registerTokens(tenant: Command): void {
  listing(tenant, 'tokens <slug>', 'list API tokens').action(async (slug, options) =>
    (await actions()).tokens(slug, options),
  );
  subcommand(tenant, 'create-token <slug> <name>', 'print a new API token, once').action(
    async (slug, name, options) => (await actions()).addToken(slug, name, options),
  );
  subcommand(tenant, 'revoke-token <slug> <id>', 'revoke an API token')
    .allowUnknownOption()
    .action(async (slug, id, options) => (await actions()).revoke(slug, id, options));
}

export function registerTenant(program: Command): void {
  const tenant = program.command('tenant').description('manage tenants, members and policies');
  listing(tenant, 'list', 'list tenants').action(async (options) =>
    (await actions()).list(options),
  );
  subcommand(tenant, 'create <slug> [name]', 'create a tenant').action(
    async (slug, name, options) => (await actions()).create(slug, name ?? slug, options),
  );
  subcommand(tenant, 'show <slug>', 'show a tenant and its policy').action(async (slug, options) =>
    (await actions()).show(slug, options),
  );
  subcommand(tenant, 'rename <slug> <name>', 'change its name').action(
    async (slug, name, options) => (await actions()).rename(slug, name, options),
  );
  subcommand(tenant, 'policy <slug>', 'replace the whole policy')
    .requiredOption('--level <level>', 'single, mfa, phr or phrh')
    .option('--admin-level <level>', 'a stricter level for admins')
    .option('--grace-days <days>', 'how long members who cannot comply are only reminded', '0')
    .option('--max-session-minutes <minutes>', 'the oldest sign-in that counts')
    .option('--forbid-remembered-browsers', 'always ask for the second step')
    .option('--device-bound', 'only keys that cannot be copied')
    .option('--aaguid <aaguid>', 'allow this attested model; may be repeated', collect)
    .option('--preview', 'show whom it would affect, and save nothing')
    .action(async (slug, options) => (await actions()).policy(slug, options));
  registerMembers(tenant);
  registerTokens(tenant);
  listing(tenant, 'events [slug]', "list a tenant's events, or all, newest first")
    .option('--type <type>', 'one kind of event')
    .option('--login <login>', 'one account')
    .option('--since <date>', 'from this date or time')
    .option('--until <date>', 'before this date or time')
    .addOption(new Option('--csv', 'print all that match as CSV').conflicts('json'))
    .action(async (slug, options) => (await actions()).events(slug, options));
  deleting(tenant, 'delete <slug>', 'delete it, with its clients; accounts stay').action(
    async (slug, options) => (await actions()).remove(slug, options),
  );
}
