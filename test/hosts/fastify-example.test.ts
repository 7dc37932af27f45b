import { randomUUID } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { ACR } from '../../src/index.js';
import { totpCode } from '../../src/testing/index.js';
import { afterPasskey, afterPassword, newPasskey, PASSWORD, saveCodes } from '../support/people.js';
import { sql } from '../support/postgres.js';
import { startProgram } from '../support/program.js';
import { relyingParty } from '../support/relying-party.js';
import { freePort } from '../support/services.js';
import { listen, SECRET } from '../support/site.js';
import { HAS_POSTGRES } from '../support/stores.js';

const EXAMPLE = fileURLToPath(new URL('../../examples/fastify/host.js', import.meta.url));
const TOTP = 'JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP';

test.skipIf(!HAS_POSTGRES)(
  'the Fastify host keeps its users, their apps and its /admin',
  async () => {
    const database = new URL(process.env.TEST_POSTGRES_URL);
    database.pathname = `shop_${randomUUID().replaceAll('-', '')}`;
    await sql(process.env.TEST_POSTGRES_URL, `CREATE DATABASE ${database.pathname.slice(1)}`);
    const [port, apps] = [await freePort(), await listen((_, response) => response.end('The app'))];
    onTestFinished(apps.close);
    const issuer = `http://localhost:${port}`;
    const env = {
      ISSUER: issuer,
      APP: apps.origin,
      DATABASE_URL: database.href,
      ADMIN_TOKEN: 'theirs',
      SECRET,
      PASSWORD,
      TOTP,
    };
    const host = await startProgram(process.execPath, [EXAMPLE], { port, env });
    onTestFinished(host.stop);
    const app = await relyingParty(issuer, {
      client_id: 'app',
      client_secret: 'change-me',
      redirect_uris: [`${apps.origin}/cb`],
    });

    const robin = { login: 'robin', password: PASSWORD, passkey: newPasskey({ issuer }) };
    const browser = await afterPassword(app, robin);
    await (await browser.press('Verify', { code: totpCode(TOTP) })).press('Allow');
    expect(await browser.claims()).toMatchObject({ sub: '1', acr: ACR.mfa });
    await (await browser.open(`${issuer}/id/account`)).ceremony('Add a passkey', robin.passkey);
    await saveCodes(robin, browser);
    expect((await (await (await afterPasskey(app, robin)).press('Allow')).claims()).acr).toBe(
      'phr',
    );

    const admin = (path, method?) =>
      fetch(`${issuer}/admin${path}`, { method, headers: { authorization: 'Bearer theirs' } });
    expect((await fetch(`${issuer}/admin`)).status).toBe(401);
    expect(await (await admin('')).json()).toEqual([
      { id: 1, username: 'robin', methods: expect.arrayContaining(['totp', 'passkey']) },
    ]);
    expect((await admin('/users/1', 'DELETE')).status).toBe(204);
    expect((await afterPasskey(app, robin)).status).toBe(400);
    expect(await host.stop()).toBe(0);
  },
);
