import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createRemoteJWKSet, jwtVerify } from 'jose';
import { afterAll, afterEach, describe, expect, it, vi } from 'vitest';
import { signingKeys } from '../../src/oidc/tokens/signing-keys.js';
import { readApiToken } from '../../src/tenants/api-tokens.js';
import { findStoredClient } from '../../src/tenants/clients.js';
import { findTenant } from '../../src/tenants/tenant.js';
import { endProcesses, newFolder } from '../support/server-process.js';
import { ENGINES, storeUrl } from '../support/stores.js';
import { signInEveryWay } from './every-factor.js';
import { importInto, newCore, newSite } from './importing.js';

const fixture = (name) => fileURLToPath(new URL(`../fixtures/format-1/${name}`, import.meta.url));
const KNOWN = JSON.parse(readFileSync(fixture('secrets.json'), 'utf8'));
const secrets = [KNOWN.secret];

afterEach(() => vi.useRealTimers());
afterAll(endProcesses);

async function expectWorking(url) {
  const core = await newCore({ url, secrets });
  const jwks = await signingKeys(core.store, secrets);
  const site = await newSite({ url, secrets, provider: { jwks } });
  expect(await signInEveryWay(site, structuredClone(KNOWN.person))).toEqual([KNOWN.sub]);
  const published = createRemoteJWKSet(new URL(`${site.issuer}/jwks`));
  await jwtVerify(KNOWN.idToken, published, { currentDate: new Date(KNOWN.madeAt) });
  expect(await findTenant(core, 'north')).toMatchObject({ policy: { level: 'mfa' } });
  expect(await findStoredClient(core, 'wiki')).toMatchObject({ client_secret: KNOWN.clientSecret });
  expect((await readApiToken(core, KNOWN.apiToken)).data).toMatchObject({ tenant: 'north' });
}

describe('data of format 1, which every later version must open', { timeout: 120_000 }, () => {
  it('works with every factor as a SQLite file', async () => {
    const copy = join(newFolder(), 'auth.db');
    copyFileSync(fixture('auth.db'), copy);
    await expectWorking(`sqlite:${copy}`);
  });

  it.each(ENGINES)('works with every factor as an export, imported into %s', async (engine) => {
    const url = storeUrl(engine);
    const core = await newCore({ url, secrets });
    expect((await importInto(core, readFileSync(fixture('export.jsonl')))).findings).toEqual([]);
    await expectWorking(url);
  });
});
