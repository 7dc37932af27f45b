import { symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { randomToken } from '../../../src/secrets/tokens.js';
import { startProgram } from '../../support/program.js';
import { newFolder } from '../../support/server-process.js';
import { run } from '../../support/services.js';
import { Visitor } from '../../support/visitor.js';
import { fromCondaForge, need } from '../tools.js';
import { freeOrigin, portOf, signIn, stageFor } from './stage.js';
import { startTool } from './tool.js';

const [VAULT, CALLBACK] = [await freeOrigin(), await freeOrigin('localhost')];
const OTHER_API = 'https://other.example.com';

const stage = stageFor(
  'Vault',
  { 'vault.example.com': VAULT, 'localhost:8250': CALLBACK },
  {
    apis: [{ audience: OTHER_API }],
    clients: [
      { client_id: 'crawler', grant_types: ['client_credentials'], apis: [VAULT, OTHER_API] },
    ],
  },
);

const home = newFolder();
const env = {
  HOME: home,
  PATH: `${home}:${process.env.PATH}`,
  VAULT_ADDR: VAULT,
  VAULT_TOKEN: `root-${randomToken()}`,
  VAULT_FORMAT: 'json',
};

const shell = (script) => run('sh', ['-ec', script], { env: { ...process.env, ...env } });
const answerTo = async (command) => JSON.parse((await shell(command)).stdout);

async function startVault(program) {
  symlinkSync(resolve(program), join(home, 'vault'));
  const dev = [
    `-dev-listen-address=${new URL(VAULT).host}`,
    `-dev-root-token-id=${env.VAULT_TOKEN}`,
  ];
  const vault = await startProgram(program, ['server', '-dev', ...dev], {
    port: portOf(VAULT),
    env,
  });
  stage.atEnd(vault.stop);
  // It listens before it is unsealed.
  await expect.poll(vault.output, { timeout: 60_000 }).toContain('Root Token:');
  for (const block of stage.manual.sh) await shell(block);
}

let started: ReturnType<typeof startVault>;

beforeEach(async (context) => {
  started ??= startVault(await need(context, fromCondaForge('vault')));
  await started;
});

async function logIn(context, person) {
  const args = ['login', '-method=oidc', 'skip_browser=true', `port=${portOf(CALLBACK)}`];
  const command = startTool(context, 'vault', args, env);
  const [address] = await command.printed(/http\S+\/auth\?\S+(?=\s)/);
  await signIn(await new Visitor().open(address), person).catch((error) => {
    // The command does not wait for its last page to be sent before it ends.
    if (error.cause?.socket?.remotePort !== portOf(CALLBACK)) throw error;
  });
  return JSON.parse(await command.output()).auth;
}

test('groups_claim gives a group its policy, and others sign in without it', async (context) => {
  const { accessor } = (await answerTo('vault auth list'))['oidc/'];
  const group = await answerTo('vault write identity/group type=external policies=editing');
  const alias = `name=north:editors mount_accessor=${accessor} canonical_id=${group.data.id}`;
  await shell(`vault write identity/group-alias ${alias}`);

  const policiesOf = async (account) =>
    (await logIn(context, await stage.person(account))).policies;
  expect(await policiesOf({ tenant: 'north', group: 'editors' })).toEqual(['default', 'editing']);
  expect(await policiesOf({ tenant: 'north' })).toEqual(['default']);
  // Vault fails the login if the claim is absent, so no tenant must mean an empty list.
  expect(await policiesOf({})).toEqual(['default']);
});

async function logInMachine(clientId, audience, role = 'deploy') {
  const jwt = await stage.machineToken(clientId, { audience });
  return (await answerTo(`vault write auth/jwt/login role=${role} jwt=${jwt}`)).auth;
}

test('the jwt method takes the token of the bound machine, and of no other', async () => {
  expect((await logInMachine('deploy', VAULT)).policies).toEqual(['default', 'deploy']);
  await expect(logInMachine('crawler', VAULT)).rejects.toThrow(/invalid subject/);
});

test('the jwt method refuses a token for another API', async () => {
  const bound = `role_type=jwt user_claim=sub bound_audiences=${VAULT}`;
  await shell(`vault write auth/jwt/role/any-machine ${bound}`);
  expect((await logInMachine('crawler', VAULT, 'any-machine')).policies).toEqual(['default']);
  await expect(logInMachine('crawler', OTHER_API, 'any-machine')).rejects.toThrow(/audience/);
});
