import { isoCBOR } from '@simplewebauthn/server/helpers';
import { afterAll, afterEach, describe, expect, it } from 'vitest';
import { storedAccount } from '../support/outcomes.js';
import { freshLogin, newPasskey, passkeyPerson } from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import { startReadyServer } from './ready-server.js';

const site = await startReadyServer();
afterAll(() => site.close());
afterEach(() => expect(site.errors.splice(0)).toEqual([]));

const LIMIT = 128 * 1024;
const FORM = { 'content-type': 'application/x-www-form-urlencoded' };

const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
const signIn = () => new Visitor().visit(site.app);
const signUp = async () => (await signIn()).press('Create an account');

/** Signs up with a real answer that `edit` has changed, as text. */
async function register(edit, settings = {}, typed = {}) {
  const fields = { login: freshLogin(), ...typed };
  const browser = await signUp();
  const { options } = await browser.options('Create a passkey', fields);
  const credential = edit(newPasskey(site, settings).create(options));
  // Brackets go unescaped, so that more of them fit.
  const { action, fields: all } = browser.submission('Create a passkey', { ...fields, credential });
  const body = String(new URLSearchParams(all)).replaceAll('%5B', '[').replaceAll('%5D', ']');
  await browser.open(action, { method: 'POST', headers: FORM, body });
  return { status: browser.status, account: await storedAccount(site, fields) };
}

describe('a body', () => {
  it('of 128 kB is read, and one byte more gets 413, whether or not it tells its length', async () => {
    const browser = await signIn();
    const start = `csrf=${browser.csrf}&login=robin&padding=`;
    const init = { method: 'POST', headers: FORM, duplex: 'half' };
    const [fits, over] = [start.padEnd(LIMIT, 'x'), start.padEnd(LIMIT + 1, 'x')];
    const send = async (body) => {
      const response = await browser.fetch(browser.url, { ...init, body });
      return [response.status, await response.text()];
    };
    expect(await send(fits)).toEqual([400, expect.stringContaining('Type your password')]);
    for (const body of [over, new Blob([over]).stream()]) {
      expect(await send(body)).toEqual([413, expect.stringContaining('128 kB')]);
    }
  });

  it('for the admin API has the same limit', async () => {
    const body = (slug, length) => JSON.stringify({ slug, name: 'North' }).padEnd(length);
    expect((await site.api('POST', '/tenants', body('fits', LIMIT))).status).toBe(201);
    expect((await site.api('POST', '/tenants', body('over', LIMIT + 1))).status).toBe(413);
  });
});

describe('nesting', () => {
  it('in a credential is refused where it is read, and dropped where it is not', async () => {
    const deep = nested(50_000);
    expect(await register(() => deep)).toEqual({ status: 400, account: undefined });
    const { account } = await register((answer) =>
      JSON.stringify(answer).replace('"transports":[', `"transports":[${deep},`),
    );
    expect(account.keys[0].transports).toEqual(['internal']);
  });

  it.each([
    ['arrays 90,000 deep', Buffer.alloc(90_000, 0x81)],
    ['maps 45,000 deep', Buffer.alloc(90_000, 'a101', 'hex')],
    ['tags 90,000 deep', Buffer.alloc(90_000, 0xc1)],
    ['an array that claims four billion members', Buffer.from('9affffffff00', 'hex')],
    ['bytes that claim four gigabytes', Buffer.from('5affffffff00', 'hex')],
  ])('in CBOR is refused: %s', async (_name, bytes) => {
    const result = await register((answer) => {
      answer.response.attestationObject = bytes.toString('base64url');
      return JSON.stringify(answer);
    });
    expect(result).toEqual({ status: 400, account: undefined });
  });

  it('in the claims parameter may have 16 levels', async () => {
    const { browser } = await passkeyPerson(site);
    const claims = (depth) => `{"id_token":{"name":{"value":${nested(depth - 3)}}}}`;
    await browser.visit(site.app, { claims: claims(16) });
    expect(await browser.claims()).toHaveProperty('sub');
    for (const depth of [17, 7000]) {
      const { url } = await site.app.request();
      await browser.open(`${url}&claims=${claims(depth)}`);
      expect(browser.param('error_description')).toBe('claims may nest 16 levels at most');
    }
  });

  it('in a body for the admin API may have 8 levels', async () => {
    const codeAt = async (depth) => (await site.api('POST', '/tenants', nested(depth))).body.code;
    expect(await Promise.all([8, 9, 60_000].map(codeAt))).toEqual([
      'invalid',
      'too-deep',
      'too-deep',
    ]);
  });
});

describe('a field', () => {
  const longPassword = (length) => 'plum orbit 😀'.padEnd(length + 1, 'ladder forty-one ');

  async function withPassword(login, password) {
    const browser = await (await signUp()).press('Use a password instead');
    return (await browser.press('Create account', { login, password })).alert;
  }

  it('for a login takes 254 characters, and for a password 256', async () => {
    expect(await withPassword('a'.repeat(255), longPassword(20))).toMatch('254 characters');
    expect(await withPassword('a'.repeat(254), longPassword(257))).toMatch('256 characters');
    expect(await withPassword('a'.repeat(254), longPassword(256))).toBeUndefined();
  });

  it('that is far too long is a wrong answer at sign-in', async () => {
    const long = 'x'.repeat(60_000);
    const browser = await (await signIn()).press('Sign in', { login: long, password: long });
    expect(browser.alert).toMatch('not right');
  });

  it("for a key's name keeps 64 characters", async () => {
    const { account } = await register(JSON.stringify, {}, { name: '😀'.repeat(5000) });
    expect(account.keys[0].name).toBe('😀'.repeat(64));
  });

  it('for a credential ID takes 1,023 bytes', async () => {
    expect((await register(JSON.stringify, { credentialIdBytes: 1023 })).account).toBeDefined();
    expect((await register(JSON.stringify, { credentialIdBytes: 1024 })).status).toBe(400);
  });

  it('for a public key cannot be padded to fill the account', async () => {
    const result = await register((answer) => {
      const object = isoCBOR.decodeFirst(
        Buffer.from(answer.response.attestationObject, 'base64url'),
      );
      const [head, key] = [object.get('authData').slice(0, 87), object.get('authData').slice(87)];
      const padded = isoCBOR.decodeFirst(key).set(99, new Uint8Array(60_000));
      object.set('authData', new Uint8Array(Buffer.concat([head, isoCBOR.encode(padded)])));
      answer.response.attestationObject = Buffer.from(isoCBOR.encode(object)).toString('base64url');
      return JSON.stringify(answer);
    });
    expect(result.status).toBe(400);
  });
});
