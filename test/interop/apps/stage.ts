import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, beforeEach } from 'vitest';
import { parse } from 'yaml';
import { randomToken } from '../../../src/secrets/tokens.js';
import { startMailbox } from '../../support/mailbox.js';
import { freshLogin, PASSWORD } from '../../support/people.js';
import { endProcesses, startServerProcess } from '../../support/server-process.js';
import { freePort } from '../../support/services.js';
import { blocksUnder } from './manual.js';

/** The apps are on 127.0.0.1 and the server is on localhost, so a browser sees two sites. */
export const freeOrigin = async (host = '127.0.0.1') => `http://${host}:${await freePort()}`;

export const portOf = (origin) => Number(new URL(origin).port);

/**
 * For one test file: `oidc-passkeys serve` with the YAML under `heading` in the manual, and the
 * tenant `north` with its group `editors`. `hosts` is as for `blocksUnder`. `others` has the `apis`
 * and `clients` that are there beside the manual's, mostly to be refused.
 */
export function stageFor(heading, hosts, others = {}) {
  const adminToken = randomToken();
  const secret = randomToken();
  const endings = [];

  async function admin(method, path, body?) {
    const response = await fetch(`${stage.issuer}/admin/api${path}`, {
      method,
      headers: { authorization: `Bearer ${adminToken}`, 'content-type': 'application/json' },
      body: body && JSON.stringify(body),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${text}`);
    return text && JSON.parse(text);
  }

  const stage = {
    secret,
    admin,
    /** Calls `end` after the file's last test. */
    atEnd: (end) => endings.push(end),

    /** Someone with a password and a verified address. `account` is as for `POST /accounts`. */
    async person({ group, ...account } = {}) {
      const login = account.login ?? freshLogin();
      const person = { login, password: PASSWORD, emailVerified: true, ...account };
      const { id } = await admin('POST', '/accounts', person);
      if (group) await admin('PUT', `/tenants/north/groups/${group}/members/${id}`);
      return { ...person, id };
    },

    async machineToken(client_id, parameters) {
      const response = await fetch(`${stage.issuer}/token`, {
        method: 'POST',
        headers: { authorization: `Basic ${btoa(`${client_id}:${secret}`)}` },
        body: new URLSearchParams({ grant_type: 'client_credentials', ...parameters }),
      });
      if (!response.ok) throw new Error(`No token for ${client_id}: ${await response.text()}`);
      return (await response.json()).access_token;
    },

    userinfo: (token) =>
      fetch(`${stage.issuer}/me`, { headers: { authorization: `Bearer ${token}` } }),

    /** Serves `handler` at `origin` until the file ends. */
    async serve(origin, handler) {
      const server = createServer(handler).listen(portOf(origin), '127.0.0.1');
      await once(server, 'listening');
      stage.atEnd(() => server.close().closeAllConnections());
    },
  };

  beforeAll(async () => {
    const issuer = await freeOrigin('localhost');
    const manual = blocksUnder(heading, { hosts: { 'id.example.com': issuer, ...hosts }, secret });
    const settings = parse(manual.yaml[0]);
    const otherClients = others.clients?.map((client) => ({ client_secret: secret, ...client }));
    if (others.clients) settings.clients = [...(settings.clients ?? []), ...otherClients];
    if (others.apis) settings.apis = [...settings.apis, ...others.apis];

    const mailbox = await startMailbox();
    stage.atEnd(mailbox.close);
    const local = { issuer, port: portOf(issuer), adminToken, mail: mailbox.settings };
    const server = await startServerProcess({ ...settings, ...local });
    Object.assign(stage, { issuer, manual, settings, mailbox, server });
    await admin('POST', '/tenants', { slug: 'north', name: 'North' });
    await admin('POST', '/tenants/north/groups', { name: 'editors' });
  });

  beforeEach((context) => {
    const before = stage.server.output().length;
    context.onTestFailed(() => console.error(stage.server.output().slice(before)));
  });

  afterAll(async () => {
    for (const end of endings.reverse()) await end();
    await endProcesses();
  });

  return stage;
}

/** On the sign-in page, in a `Visitor`. */
export const signIn = (browser, { login, password }) =>
  browser.press('Sign in', { login, password });
