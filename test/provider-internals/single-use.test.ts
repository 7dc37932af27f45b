import { SignJWT } from 'jose';
import { describe, expect, it } from 'vitest';
import {
  spendReplayable,
  spendRotatedTokens,
  spendUserCodes,
} from '../../src/oidc/internals/single-use.js';
import { plainProvider } from './plain-provider.js';

/** Spends nothing until `open` is set, as if another node had always been first. */
function ledger() {
  const book = { open: false, asked: [] };
  const spend = async (name, exp) => book.asked.push({ name, exp }) && book.open;
  return Object.assign(book, { spend });
}

describe("the provider's single-use values", () => {
  it('asks `unique` of a client assertion, and refuses the client if told no', async () => {
    const client_secret = 's'.repeat(32);
    const op = await plainProvider({
      client: { token_endpoint_auth_method: 'client_secret_jwt', client_secret },
      features: { revocation: { enabled: true } },
      clockTolerance: 7,
    });
    const book = ledger();
    spendReplayable(op.provider, book.spend);
    const exp = Math.floor(Date.now() / 1000) + 60;
    const fields = {
      client_secret: '',
      client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
      client_assertion: await new SignJWT({ iss: 'app', sub: 'app', aud: op.origin, jti: 'j', exp })
        .setProtectedHeader({ alg: 'HS256' })
        .sign(Buffer.from(client_secret)),
      grant_type: 'refresh_token',
      refresh_token: 'unknown',
    };
    expect(await op.post('/token', fields)).toMatchObject({ error: 'invalid_client' });
    expect(book.asked).toEqual([{ name: ['ReplayDetection', 'app', 'j'], exp: exp + 7 }]);

    book.open = true;
    expect(await op.post('/token', fields)).toMatchObject({ error: 'invalid_grant' });
    expect(await op.post('/token', fields)).toMatchObject({ error: 'invalid_client' });
  });

  it('finds a user code again when it is answered, and refuses one in flight', async () => {
    const page = (ctx, title, form = '') => {
      ctx.body = `<h1>${title}</h1>${form}`;
    };
    const deviceFlow = {
      enabled: true,
      userCodeInputSource: (ctx, form, _out, error) => page(ctx, error?.name, form),
      userCodeConfirmSource: (ctx, form) => page(ctx, 'Confirm', form),
    };
    const { provider, browser, origin, ...op } = await plainProvider({
      client: {
        grant_types: ['authorization_code', 'urn:ietf:params:oauth:grant-type:device_code'],
      },
      features: { deviceFlow },
    });
    const book = ledger();
    spendUserCodes(provider, book.spend);
    const { user_code, device_code } = await op.post('/device/auth', { scope: 'openid' });
    async function answer(fields) {
      const form = (await browser.open(`${origin}/device`)).page.querySelector('form');
      return browser.post('/device', { ...browser.fieldsOf(form), user_code, ...fields });
    }
    expect((await answer({})).title).toBe('Confirm');
    expect(book.asked).toEqual([]);
    expect((await answer({ confirm: 'yes' })).title).toBe('AlreadyUsedError');
    expect((await answer({ abort: 'yes' })).title).toBe('AlreadyUsedError');
    expect(book.asked[0].name).toEqual(['DeviceCode', device_code]);

    book.open = true;
    expect((await answer({ confirm: 'yes' })).url).toContain('/interaction/');
  });

  it('destroys a rotated registration token before it saves the next', async () => {
    const op = await plainProvider({
      features: {
        registration: { enabled: true },
        registrationManagement: { enabled: true, rotateRegistrationAccessToken: true },
      },
    });
    const book = ledger();
    spendRotatedTokens(op.provider, book.spend);
    const redirect_uris = ['https://app.example/back'];
    const send = (url, method, json, token?) =>
      fetch(url, {
        method,
        body: JSON.stringify(json),
        headers: {
          'content-type': 'application/json',
          ...(token && { authorization: `Bearer ${token}` }),
        },
      });
    const made = await (await send(`${op.origin}/reg`, 'POST', { redirect_uris })).json();
    const { client_id, registration_client_uri: uri, registration_access_token: token } = made;
    expect((await send(uri, 'PUT', { client_id, redirect_uris }, token)).status).toBe(401);
    expect(op.stored('RegistrationAccessToken').map(({ jti }) => jti)).toEqual([token]);

    expect((await send(uri, 'DELETE', undefined, token)).status).toBe(204);
    expect(book.asked).toHaveLength(1);
  });
});
