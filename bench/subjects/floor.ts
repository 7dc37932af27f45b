import { fileURLToPath } from 'node:url';
import { generateSigningKey } from '../../src/oidc/tokens/signing-keys.js';
import { serverSchema } from '../../src/server/settings/schema.js';
import { newFolder, SECRET, writeSettings } from '../../test/support/server-process.js';
import { freePort } from '../../test/support/services.js';
import { CLIENTS } from '../driver/app.js';
import { everyone, type Population } from '../driver/people.js';
import { withPasskey } from '../driver/steps.js';
import { STORES, type StoreName, startDatabase } from './database.js';
import { profiling, startServer } from './server.js';
import type { Subject } from './subject.js';

const SERVER = fileURLToPath(new URL('../floor/server.js', import.meta.url));

export async function startFloor(
  store: StoreName,
  population: Population,
  profile?: string,
): Promise<Subject> {
  const folder = newFolder();
  const database = await startDatabase(store, folder);
  const issuer = `http://localhost:${await freePort()}`;
  const settings = {
    issuer,
    store: database.url,
    secret: SECRET,
    clients: CLIENTS,
    jwks: { keys: [await generateSigningKey()] },
    lifetimes: serverSchema.shape.lifetimes.parse({}),
    keys: Array.from(everyone(population), ({ id, credential }) => ({
      accountId: id,
      id: credential.id,
      publicKey: credential.publicKey,
    })),
  };
  const args = [...profiling(profile), SERVER, writeSettings(settings, folder)];
  const server = await startServer({ program: process.execPath, args, folder, issuer });
  return {
    ...server,
    name: `floor on ${STORES[store]}`,
    issuer,
    population,
    journeys: ['passkey', 'single sign-on', 'refresh'],
    withPasskey,
    database,
    stop: () => server.stop().then(database.stop),
  };
}
