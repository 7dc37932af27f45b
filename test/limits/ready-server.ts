import { pino } from 'pino';
import { coreOf } from '../../src/plugin/core-of.js';
import { loadSettings } from '../../src/server/settings/load.js';
import { startServer } from '../../src/server/start-server.js';
import { relyingParty } from '../support/relying-party.js';
import { endProcesses, SECRET, writeSettings } from '../support/server-process.js';
import { freePort } from '../support/services.js';
import { listen } from '../support/site.js';
import { storeUrl } from '../support/stores.js';

export const ADMIN_TOKEN = 'the-token-of-the-operator';

/** The ready server in this process. It can stand in for a site in `support/people.ts`. */
export async function startReadyServer(settings = {}, { metadata = {}, level = 'error' } = {}) {
  const apps = await listen((_request, response) => response.end('<body><h1>The app</h1></body>'));
  const client = {
    client_id: 'app',
    client_secret: 'secret-of-app',
    redirect_uris: [`${apps.origin}/callback`],
    post_logout_redirect_uris: [`${apps.origin}/bye`],
    grant_types: ['authorization_code', 'refresh_token', 'client_credentials'],
    skip_consent: true,
    ...metadata,
  };
  const issuer = `http://localhost:${await freePort()}`;
  const written = writeSettings({
    issuer,
    secret: SECRET,
    adminToken: ADMIN_TOKEN,
    store: storeUrl(),
    limits: { perAddressPerMinute: 0 },
    clients: [client, { ...client, client_id: 'asks', skip_consent: false }],
    ...settings,
  });
  const errors = [];
  const mails = [];
  const logs = [];
  const write = (line) => {
    logs.push(line);
    if (JSON.parse(line).level >= 50) errors.push(line);
  };
  const logger = pino({ level }, { write });
  const server = await startServer(await loadSettings(written), logger, (mail) => mails.push(mail));

  return {
    issuer,
    client,
    errors,
    logs,
    mails,
    passkeys: server.passkeys,
    core: coreOf(server.passkeys),
    app: await relyingParty(issuer, client),
    basic: `Basic ${btoa(`${client.client_id}:${client.client_secret}`)}`,
    async api(method, path, body?) {
      const response = await fetch(`${issuer}/admin/api${path}`, {
        method,
        headers: { authorization: `Bearer ${ADMIN_TOKEN}`, 'content-type': 'application/json' },
        body: typeof body === 'string' ? body : JSON.stringify(body),
      });
      return { status: response.status, body: JSON.parse((await response.text()) || '{}') };
    },
    async close() {
      await Promise.all([server.close(), apps.close()]);
      await endProcesses();
    },
  };
}
