import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, expect, test } from 'vitest';
import { freshLogin, PASSWORD } from '../../support/people.js';
import { startProgram } from '../../support/program.js';
import { relyingParty } from '../../support/relying-party.js';
import { newFolder } from '../../support/server-process.js';
import { Visitor } from '../../support/visitor.js';
import { fromCondaForge, need } from '../tools.js';
import { freeOrigin, portOf, signIn, stageFor } from './stage.js';

const [PROXY, UPSTREAM] = [await freeOrigin(), await freeOrigin()];
const OTHER_API = 'https://other.example.com';
const READER = {
  client_id: 'reader',
  redirect_uris: [`${UPSTREAM}/callback`],
  apis: [PROXY],
  skip_consent: true,
};

const stage = stageFor(
  'oauth2-proxy',
  { 'wiki.example.com': PROXY },
  {
    apis: [{ audience: OTHER_API }],
    clients: [
      { client_id: 'crawler', grant_types: ['client_credentials'], apis: [PROXY, OTHER_API] },
      READER,
    ],
  },
);

/** The app behind the proxy answers with what the proxy told it. */
beforeAll(() =>
  stage.serve(UPSTREAM, ({ headers }, response) => {
    const told = ['user', 'email', 'groups', 'access-token'].map((name) => [
      name,
      headers[`x-forwarded-${name}`],
    ]);
    response.end(JSON.stringify(Object.fromEntries(told)));
  }),
);

async function startProxy(context, { onlyEditors = false, more = '', flags = [] } = {}) {
  const program = await need(context, fromCondaForge('oauth2-proxy'));
  const [usual, allowedGroups] = stage.manual.toml;
  const config = join(newFolder(), 'oauth2-proxy.cfg');
  writeFileSync(config, usual + (onlyEditors ? allowedGroups : '') + more);
  const local = [
    `--config=${config}`,
    `--http-address=${new URL(PROXY).host}`,
    `--upstream=${UPSTREAM}`,
    `--cookie-secret=${randomBytes(16).toString('hex')}`,
    '--cookie-secure=false',
    '--pass-access-token',
  ];
  const proxy = await startProgram(program, [...local, ...flags], { port: portOf(PROXY) });
  context.onTestFinished(proxy.stop);
  context.onTestFailed(() => console.error(proxy.output()));
}

const atSignIn = (browser = new Visitor()) => browser.open(`${PROXY}/oauth2/start`);
const signedIn = async (person) => signIn(await atSignIn(), person);
const callWith = (token) => new Visitor({ authorization: `Bearer ${token}` }).open(PROXY);
const editor = () => stage.person({ tenant: 'north', group: 'editors' });

function toldToApp(browser) {
  expect([browser.status, browser.url], browser.title).toEqual([200, `${PROXY}/`]);
  return JSON.parse(browser.html);
}

const REFRESH_SOON = ['--cookie-refresh=1s'];
/** The proxy rounds its clock down to the second, so one second can take two. */
const untilRefreshIsDue = () => sleep(2000);

test('someone who signs up proves their address, and gets in', async (context) => {
  await startProxy(context);
  const login = freshLogin();
  const browser = await atSignIn();
  await browser.press('Create an account');
  await browser.press('Use a password instead');
  await browser.press('Create account', { login, password: PASSWORD });
  expect(browser.controls).not.toContain('Not now');
  const [code] = (await stage.mailbox.take(login, /Your code/)).text.match(/\d{6}/);
  await browser.press('Verify', { code });
  expect(toldToApp(browser).email).toBe(login);
});

test('allowed_groups admits the group, and no other member of its tenant', async (context) => {
  await startProxy(context, { onlyEditors: true });
  const { groups } = toldToApp(await signedIn(await editor()));
  expect(groups.split(',').sort()).toEqual(['north', 'north:editors']);

  const refused = await signedIn(await stage.person({ tenant: 'north' }));
  expect([refused.status, new URL(refused.url).origin]).toEqual([403, PROXY]);
  expect((await refused.open(PROXY)).status).toBe(403);
});

test('cookie_refresh keeps the session through parallel requests', async (context) => {
  await startProxy(context, { flags: REFRESH_SOON });
  const browser = await signedIn(await editor());
  const seen = new Set([toldToApp(browser)['access-token']]);

  // The second round starts from whichever cookie the browser happened to get last.
  for (const _round of [1, 2]) {
    await untilRefreshIsDue();
    const tabs = await Promise.all(Array.from({ length: 6 }, () => browser.tab().open(PROXY)));
    const tokens = tabs.map((tab) => toldToApp(tab)['access-token']);
    // The proxy can go on with the old token when a refresh fails.
    expect(tokens.filter((token) => seen.has(token))).toEqual([]);
    for (const token of tokens) {
      expect((await stage.userinfo(token)).status).toBe(200);
      seen.add(token);
    }
  }
});

test('cookie_refresh shuts out someone who has left the group', async (context) => {
  await startProxy(context, { onlyEditors: true, flags: REFRESH_SOON });
  const [leaves, stays] = [await editor(), await editor()];
  const browsers = [await signedIn(leaves), await signedIn(stays)];
  expect(browsers.map(({ status }) => status)).toEqual([200, 200]);

  await stage.admin('DELETE', `/tenants/north/groups/editors/members/${leaves.id}`);
  await untilRefreshIsDue();
  for (const browser of browsers) await browser.open(PROXY);
  expect(browsers.map(({ status }) => status)).toEqual([403, 200]);
});

test("skip_jwt_bearer_tokens takes a machine's token, if it is for this API", async (context) => {
  await startProxy(context);
  const callWithTokenFor = async (audience) =>
    callWith(await stage.machineToken('crawler', { audience }));
  expect(toldToApp(await callWithTokenFor(PROXY)).user).toBe('crawler');
  expect((await callWithTokenFor(OTHER_API)).status).toBe(403);
});

test("allowed_groups reads the groups in a person's bearer token", async (context) => {
  await startProxy(context, { onlyEditors: true });
  const reader = await relyingParty(stage.issuer, { ...READER, client_secret: stage.secret });
  async function callAs(person) {
    const browser = await new Visitor().visit(reader, { audience: PROXY, scope: 'openid groups' });
    await signIn(browser, person);
    return callWith((await browser.tokens()).access_token);
  }
  const person = await editor();
  expect(toldToApp(await callAs(person)).user).toBe(person.id);
  expect((await callAs(await stage.person({ tenant: 'north' }))).status).toBe(403);
});

test('the sign-out link ends both sessions, and asks nothing', async (context) => {
  await startProxy(context);
  const browser = await signedIn(await editor());
  toldToApp(browser);

  await browser.open(stage.manual.text[0].trim());
  expect([browser.status, browser.url]).toEqual([403, `${PROXY}/`]);
  expect((await atSignIn(browser)).controls).toContain('Sign in with a passkey');
});

test('so does its own sign-out, with backend_logout_url', async (context) => {
  await startProxy(context, { more: stage.manual.toml[2] });
  const browser = await signedIn(await editor());
  toldToApp(browser);

  await browser.open(`${PROXY}/oauth2/sign_out`);
  expect((await atSignIn(browser)).controls).toContain('Sign in with a passkey');
});
