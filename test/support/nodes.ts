import Provider from 'oidc-provider';
import { onTestFinished } from 'vitest';
import { createPasskeys, openStore } from '../../src/index.js';
import { coreOf } from '../../src/plugin/core-of.js';
import { relyingParty } from './relying-party.js';
import { listen, QUIET, SECRET } from './site.js';
import { ENGINE, storeUrl } from './stores.js';

/**
 * Nodes with one issuer and one store, which take requests in turn until the test ends. `restart`
 * replaces them with nodes that have other options.
 */
export async function startNodes({
  engine = ENGINE,
  count = 1,
  clients = [],
  provider: extra = {},
  ...first
} = {}) {
  const url = storeUrl(engine);
  const apps = await listen((_, response) => response.end('<h1>The app</h1>'));
  const app = {
    client_id: 'app',
    client_secret: 'secret',
    redirect_uris: [`${apps.origin}/callback`],
    grant_types: ['authorization_code', 'refresh_token'],
    skip_consent: true,
  };
  let nodes = [];
  let turn = 0;
  const front = await listen((...exchange) => nodes[turn++ % count].handle(...exchange));
  const site = { issuer: front.origin, logs: [], restart };
  const log = (level) => (fields, message) => site.logs.push({ level, message, ...fields });
  const stop = () => Promise.all(nodes.map(({ passkeys }) => passkeys.close()));
  onTestFinished(() => Promise.all([front.close(), apps.close()]).then(stop));

  async function startNode(options) {
    const passkeys = await createPasskeys({
      issuer: site.issuer,
      store: await openStore(url),
      secrets: [SECRET],
      limits: { perAddressPerMinute: 0 },
      logger: { info: log('info'), warn: log('warn'), error: log('error') },
      ...options,
    });
    const configuration = { ...QUIET, clients: [app, ...clients], ...extra };
    const provider = new Provider(site.issuer, passkeys.configure(configuration));
    passkeys.mount(provider);
    return { passkeys, handle: provider.callback() };
  }

  async function restart(options = {}) {
    await stop();
    nodes = [];
    while (nodes.length < count) nodes.push(await startNode({ ...first, ...options }));
    site.core = coreOf(nodes[0].passkeys);
  }

  await restart();
  return Object.assign(site, { app: await relyingParty(site.issuer, app) });
}
