import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Command } from 'commander';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { OPERATIONS } from '../../src/admin/operations.js';
import { addAdminCommands } from '../../src/cli/admin/commands.js';
import { accept, apiOf } from '../admin/operator.js';
import { afterPassword, PASSWORD, passkeyPerson } from '../support/people.js';
import { relyingParty } from '../support/relying-party.js';
import { endProcesses, runCli, startServerProcess } from '../support/server-process.js';

// Each command is a process of its own.
vi.setConfig({ testTimeout: 300_000, hookTimeout: 120_000 });

let server: Awaited<ReturnType<typeof startServerProcess>>;
beforeAll(async () => {
  server = await startServerProcess();
});
afterAll(endProcesses);

const run = (line, input?) =>
  runCli(['--config', server.config, ...line.split(' ')], { cwd: server.cwd, input });

async function json(line, input?) {
  const { status, stdout, stderr } = await run(`${line} --json`, input);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

test('the printed link makes the first operator', async () => {
  const [url] = (await run('user operator-link')).stdout.split('\n');
  const { browser } = await accept(await passkeyPerson(server), { url });
  expect(browser.title).toBe('Organisations');
});

test('a tenant, an account and a client that commands made work on the running server', async () => {
  await json('tenant create acme');
  const [{ id }, client, { token }] = await Promise.all([
    json('user create robin --tenant acme --password-stdin', `${PASSWORD}\n`),
    json(`client create --tenant acme --skip-consent --redirect-uri ${server.issuer}/healthz`),
    json('tenant create-token acme sync'),
  ]);
  const app = await relyingParty(server.issuer, client);
  const robin = { login: 'robin', password: PASSWORD };
  expect((await (await afterPassword(app, robin)).claims()).sub).toBe(id);

  const preview = await run('tenant policy acme --level mfa --preview');
  expect(preview.stdout).toMatch(/Will have to enrol +1 +robin/);
  await json('tenant policy acme --level mfa');
  expect((await afterPassword(app, robin)).controls).toContain('Set up authenticator app');

  const [members, events] = await Promise.all([
    json('tenant members acme'),
    run('tenant events acme --type policy-changed --csv'),
  ]);
  expect(members).toEqual((await apiOf(server, token)('GET /tenants/acme/members')).body);
  expect(events.stdout).toMatch(/"policy-changed","","","cli"/);
});

test('a refusal is one line with its cause, and the status 1', async () => {
  const cases = [
    ['user create sam --password-stdin', /15 characters/],
    ['user suspend nobody', /No account has the login or ID nobody/],
    ['tenant revoke-token absent -Xy_an-id', /no such organisation/],
    ['tenant delete acme', /--yes/],
  ];
  for (const [line, cause] of cases) {
    const { status, stdout, stderr } = await run(line, 'short');
    expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
    expect(stderr).toMatch(cause);
    expect(stderr.trim().split('\n')).toHaveLength(1);
  }
});

test('flags fill the fields of an operation, and choose between those of one command', async () => {
  const [first, second] = [crypto.randomUUID(), crypto.randomUUID()];
  await json('tenant create flags');
  const keys = `--device-bound --aaguid ${first} --aaguid ${second}`;
  expect(await json(`tenant policy flags --level phr ${keys} --max-session-minutes 30`)).toEqual({
    level: 'phr',
    keys: { deviceBound: true, aaguids: [first, second] },
    maxSessionMinutes: 30,
  });

  await json('user create lee');
  const [own, all, operators, accounts] = await Promise.all(
    [
      'tenant events flags',
      'tenant events',
      'user list --operators --search lee',
      'user list --search lee',
    ].map((line) => json(line)),
  );
  expect(own.items.map(({ type }) => type)).toEqual(['policy-changed', 'tenant-created']);
  expect(all.items[0]).toMatchObject({ type: 'account-created', login: 'lee' });
  expect([operators.items.length, accounts.items.length]).toEqual([0, 1]);
});

test('an update keeps what is not given, flags win over the file, and null unsets', async () => {
  const uri = 'https://app.example/callback';
  await json(`client create spa --public --name Before --min-level mfa --redirect-uri ${uri}`);
  await writeFile(join(server.cwd, 'spa.json'), '{"client_name":"File","min_level":null}');
  expect(await json('client update spa --metadata spa.json --name After')).toEqual({
    client_id: 'spa',
    client_name: 'After',
    redirect_uris: [uri],
    token_endpoint_auth_method: 'none',
  });
  expect((await run('client list')).stdout).toMatch(
    /^spa +After +https:.*\n(.*\n)*In the settings/m,
  );
});

test('every operation has a command, whose arguments fill its path', () => {
  const groups = ['user', 'tenant', 'client'].map((name) => new Command(name));
  for (const group of groups) addAdminCommands(group);
  for (const { name, path, command } of OPERATIONS) {
    const [group, word] = command.usage.split(' ');
    const found = groups
      .find((one) => one.name() === group)
      .commands.find((one) => one.name() === word);
    const given = found.registeredArguments.map((argument) => argument.name());
    if (path.includes(':slug')) expect(given, name).toContain('slug');
    const ids = given.filter((argument) => ['user', 'client', 'id'].includes(argument));
    expect(ids, name).toHaveLength(Number(path.includes(':id')));
  }
});
