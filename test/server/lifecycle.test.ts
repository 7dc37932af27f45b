import { once } from 'node:events';
import { request } from 'node:http';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { startMongod } from '../support/mongod.js';
import { passkeyPerson } from '../support/people.js';
import { relyingParty } from '../support/relying-party.js';
import { endProcesses, runCli, startServerProcess } from '../support/server-process.js';
import { freePort } from '../support/services.js';
import { ENGINES, HAS_MONGOD, storeUrl } from '../support/stores.js';
import { APP, tokensFor } from './app.js';

afterAll(endProcesses);

const PATIENTLY = { timeout: 20_000, interval: 100 };
const keysOf = async ({ issuer }) => (await (await fetch(`${issuer}/jwks`)).json()).keys;

describe.each(ENGINES)('on %s', (engine) => {
  it('sessions, tokens and keys outlive a kill, and a wrong secret stops the next start', async () => {
    const store = storeUrl(engine);
    const first = await startServerProcess({ store, clients: [APP], secret: undefined });
    const app = await relyingParty(first.issuer, APP);
    const robin = await passkeyPerson(first);
    const tokens = await tokensFor(robin, app);
    const keys = await keysOf(first);
    await first.stop('SIGKILL');

    const env = { OIDC_PASSKEYS_SECRET: 'w'.repeat(32) };
    const refused = await runCli(['serve', '--config', first.config], { env });
    expect(refused).toMatchObject({ status: 1, stdout: '' });
    expect(refused.stderr).toMatch(
      /^oidc-passkeys: secret: it does not open the signing keys.*\n$/,
    );

    const second = await first.restart();
    expect(await keysOf(second)).toEqual(keys);
    const { sub, auth_time } = tokens.claims();
    const refreshed = await app.refresh(tokens);
    expect(refreshed.claims()).toMatchObject({ sub, auth_time });
    expect((await tokensFor(robin, app)).claims()).toMatchObject({
      sub,
      auth_time,
    });
    await second.stop();
  });

  it('two nodes that start together on an empty database publish one key', async () => {
    const store = storeUrl(engine);
    const nodes = await Promise.all([startServerProcess({ store }), startServerProcess({ store })]);
    const [one, other] = await Promise.all(nodes.map(keysOf));
    expect(one).toHaveLength(1);
    expect(other).toEqual(one);
    await Promise.all(nodes.map((node) => node.stop()));
  });
});

it('a request under way is answered before the server stops', async () => {
  const server = await startServerProcess({ clients: [APP] });
  const body = `grant_type=refresh_token&refresh_token=x&client_id=app&client_secret=${APP.client_secret}`;
  const headers = { 'content-type': 'application/x-www-form-urlencoded', expect: '100-continue' };
  const slow = request(`${server.issuer}/token`, { method: 'POST', headers });
  await once(slow, 'continue');

  const ended = server.stop();
  await vi.waitFor(() => expect(fetch(`${server.issuer}/healthz`)).rejects.toThrow(), PATIENTLY);
  const [response] = await once(slow.end(body), 'response');

  expect(response.statusCode).toBe(400);
  expect((await ended).status).toBe(0);
});

it('workers share the port, sum their metrics, are replaced, and stop together', async () => {
  const [store, port] = [storeUrl(), await freePort()];
  const server = await startServerProcess({ store, clients: [APP], workers: 2, metrics: { port } });
  const robin = await passkeyPerson(server);
  expect((await tokensFor(robin, await relyingParty(server.issuer, APP))).claims().acr).toBe('phr');

  async function workerThatAnswers(): Promise<number> {
    const [response] = await once(
      request(`${server.issuer}/me`, { agent: false }).end(),
      'response',
    );
    const id = response.resume().headers['x-request-id'];
    const [, pid] = await server.waitFor(new RegExp(`"pid":(\\d+).*${id}`));
    return Number(pid);
  }
  const workers = new Set<number>();
  let asked = 0;
  for (; workers.size < 2; asked += 1) workers.add(await workerThatAnswers());
  const metrics = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
  expect(metrics).toMatch(new RegExp(`_count\\{route="me",status="\\d+"\\} ${asked}\n`));

  process.kill([...workers][0], 'SIGKILL');
  await server.waitFor(/a worker ended/);
  await vi.waitFor(
    async () => expect(workers.add(await workerThatAnswers()).size).toBe(3),
    PATIENTLY,
  );

  expect(await server.stop()).toMatchObject({ status: 0, stderr: '' });
  for (const pid of workers) expect(() => process.kill(pid, 0)).toThrow('ESRCH');
});

it.skipIf(!HAS_MONGOD)(
  'while the database is away all gets 503, and then it goes on',
  async ({ onTestFinished }) => {
    const mongod = await startMongod();
    onTestFinished(() => mongod.stop());
    const store = mongod.url('auth');
    const server = await startServerProcess({ store, clients: [APP] });
    const app = await relyingParty(server.issuer, APP);
    const robin = await passkeyPerson(server);
    const tokens = await tokensFor(robin, app);

    mongod.pause();
    const cookie = await robin.browser.jar.getCookieString(server.issuer);
    const authorization = (await app.request()).url.slice(server.issuer.length);
    const page = { headers: { accept: 'text/html', cookie } };
    const { client_id, client_secret } = APP;
    const post = (fields) => ({
      method: 'POST',
      body: new URLSearchParams({ client_id, client_secret, ...fields }),
    });
    const expected = [
      ['/readyz', {}, 'json'],
      ['/auth?client_id=app&response_type=code&scope=openid', page, 'html'],
      [authorization, { headers: { accept: 'text/html' } }, 'html'],
      [authorization, page, 'html'],
      ['/account', page, 'html'],
      ['/session/end', page, 'html'],
      ['/me', { headers: { authorization: `Bearer ${tokens.access_token}` } }, 'json'],
      ['/token', post({ grant_type: 'refresh_token', refresh_token: 'x' }), 'json'],
      ['/token/introspection', post({ token: tokens.access_token }), 'json'],
      ['/token/revocation', post({ token: 'x' }), 'json'],
    ];
    await Promise.all(
      expected.map(async ([path, init, type]) => {
        const { status, headers } = await fetch(server.issuer + path, {
          ...init,
          redirect: 'manual',
        });
        expect([path, status, headers.get('content-type')]).toEqual([
          path,
          503,
          expect.stringContaining(type),
        ]);
      }),
    );
    expect((await fetch(`${server.issuer}/healthz`)).status).toBe(200);

    mongod.resume();
    await vi.waitFor(
      async () => expect((await fetch(`${server.issuer}/readyz`)).status).toBe(200),
      PATIENTLY,
    );
    expect((await tokensFor(robin, app)).claims().sub).toBe(tokens.claims().sub);
    expect(server.logs().filter(({ level }) => level === 'error')).toEqual([]);
    await server.stop();
  },
);
