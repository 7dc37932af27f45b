import { afterAll, expect, it } from 'vitest';
import { openStore } from '../../src/index.js';
import { SetupError } from '../../src/outcomes/errors.js';
import { mountWithoutListening } from '../../src/server/provider/create-provider.js';
import { loadSettings } from '../../src/server/settings/load.js';
import { endProcesses, SECRET, writeSettings } from '../support/server-process.js';
import { storeUrl } from '../support/stores.js';
import { ORDERS } from './scene.js';

afterAll(endProcesses);

const client = (own) => ({
  apis: [{ audience: ORDERS }],
  clients: [
    { client_id: 'app', client_secret: 'x', redirect_uris: ['https://a.example/'], ...own },
  ],
});

it.each([
  [{ apis: { audience: ORDERS } }, /^apis: give a list/],
  [{ apis: [{ scopes: [] }] }, /^apis\.0\.audience: this setting is missing/],
  [{ apis: [{ audience: 'a b' }] }, /^apis\.0\.audience: use an address or a name/],
  [{ apis: [{ audience: ORDERS }, { audience: `${ORDERS}/` }] }, /^apis: .* is listed twice/],
  [{ apis: [{ audience: ORDERS, scopes: 'read' }] }, /^apis\.0\.scopes: give a list/],
  [{ apis: [{ audience: ORDERS, scopes: ['read write'] }] }, /^apis\.0\.scopes\.0: use a word/],
  [{ apis: [{ audience: ORDERS, scopes: ['openid'] }] }, /^apis\.0\.scopes\.0: OpenID Connect has/],
  [{ apis: [{ audience: ORDERS, min_level: 'high' }] }, /^apis\.0\.min_level: use one of single/],
  [{ apis: [{ audience: ORDERS, minLevel: 'mfa' }] }, /^apis\.0\.minLevel: there is no such/],
  [{ dynamicClients: 'yes' }, /^dynamicClients: use true or false/],
  [
    { lifetimes: { refreshReuseSeconds: -1 } },
    /^lifetimes\.refreshReuseSeconds: use a number from 0/,
  ],
  [
    client({ apis: ['https://other.example'] }),
    /^clients: app: apis has https:\/\/other\.example, which/,
  ],
  [client({ apis: ORDERS }), /^clients: app: apis must list audiences/],
  [
    client({ allowed_origins: ['https://a.example/'] }),
    /^clients: app: allowed_origins must list origins/,
  ],
  [client({ allowed_origins: ['*'] }), /^clients: app: allowed_origins must list origins/],
  [
    client({ allowed_groups: 'north' }),
    /^clients: app: allowed_groups must list one group or more/,
  ],
  [client({ allowed_groups: [] }), /^clients: app: allowed_groups must list one group or more/],
  [
    client({ role_map: { north: 'editor' } }),
    /^clients: app: role_map must give each group a list/,
  ],
  [
    client({ tenant: 'north', allowed_groups: ['northern:ops'] }),
    /allowed_groups has northern:ops, and/,
  ],
  [client({ redirect_uris: ['javascript:alert(1)'] }), /^clients: app: redirect_uris must/],
  [client({ allowed_groups: ['North'] }), /allowed_groups has North, which nobody can be in/],
  [client({ role_map: { 'north: admin': [] } }), /role_map has north: admin, which nobody/],
  [{ apis: [ORDERS] }, /^apis\.0: write it as \{ audience/],
  [client({ tenant: 'north', role_map: { south: ['x'] } }), /role_map has south, and/],
])('the start stops, with one line, at %j', async (written, line) => {
  const store = await openStore(storeUrl());
  const file = writeSettings({ issuer: 'https://id.example.com', secret: SECRET, ...written });
  const error = await loadSettings(file)
    .then((settings) => mountWithoutListening(settings, store))
    .catch((thrown) => thrown);
  await store.close();
  expect(error).toBeInstanceOf(SetupError);
  expect(error.message).toMatch(line);
  expect(error.message).not.toContain('\n');
});
