import { text } from 'node:stream/consumers';
import { decodeJwt } from 'jose';
import { errors } from 'oidc-provider';
import { describe, expect, it } from 'vitest';
import {
  allowPlainRequests,
  backchannelLogoutOf,
  clientAdapter,
  draftClient,
  knownMetadata,
  validateClient,
} from '../../src/oidc/internals/client-model.js';
import { grantContents, revokeGrant } from '../../src/oidc/internals/grant-model.js';
import {
  carriesLogoutToken,
  withoutAddressGuard,
} from '../../src/oidc/internals/ready-server/outgoing-requests.js';
import { listening, OFFLINE, plainProvider } from './plain-provider.js';

const METADATA = {
  client_id: 'new',
  client_secret: 'secret',
  redirect_uris: ['https://app.example/back'],
};

describe("the provider's Client", () => {
  it('shows the very adapter that was made for it', async () => {
    const op = await plainProvider();
    expect(clientAdapter(op.provider)).toBe(op.adapters.Client);
    expect(op.adapters.Client).toBeDefined();
  });

  it('validates metadata without registering it', async () => {
    const { provider } = await plainProvider();
    await validateClient(provider, METADATA);
    expect(await provider.Client.find('new')).toBeUndefined();
    await expect(
      validateClient(provider, { ...METADATA, redirect_uris: ['?'] }),
    ).rejects.toBeInstanceOf(errors.OIDCProviderError);
  });

  it('is constructed from metadata without being registered', async () => {
    const { provider } = await plainProvider();
    expect(draftClient(provider, METADATA).clientId).toBe('new');
    expect(await provider.Client.find('new')).toBeUndefined();
  });

  it('gives back the metadata that it knows, and drops the rest', async () => {
    const { provider } = await plainProvider({
      extraClientMetadata: { properties: ['min_level'] },
    });
    const known = knownMetadata(
      draftClient(provider, { ...METADATA, min_level: 'a', min_levle: 'a' }),
    );
    expect(known).toMatchObject({ ...METADATA, min_level: 'a' });
    expect(known).not.toHaveProperty('min_levle');
  });

  it.each([
    [
      'pushed',
      { pushedAuthorizationRequests: { enabled: true, requirePushedAuthorizationRequests: true } },
    ],
    ['signed', { requestObjects: { enabled: true, requireSignedRequestObject: true } }],
  ])(
    'is one lasting object, which alone decides whether requests must be %s',
    async (_, features) => {
      const op = await plainProvider({ features });
      expect((await op.authorize()).param('error')).toBe('invalid_request');
      allowPlainRequests(await op.provider.Client.find('app'));
      expect((await op.signIn()).param('code')).toBeTruthy();
    },
  );
});

describe("the provider's back-channel logout", () => {
  async function signedIn(send, status = 200) {
    const received = [];
    const app = await listening(async (req, res) => {
      received.push(decodeJwt(new URLSearchParams(await text(req)).get('logout_token')));
      res.writeHead(status).end();
    });
    const op = await plainProvider({
      features: { backchannelLogout: { enabled: true } },
      client: { backchannel_logout_uri: app.origin, backchannel_logout_session_required: true },
      fetch: send,
    });
    await op.signIn();
    const logout = backchannelLogoutOf(await op.provider.Client.find('app'), await op.session());
    return { op, logout, received };
  }
  const unguarded = (url, init) => fetch(url, withoutAddressGuard(init));

  it('names the account, and the sid of the ID token', async () => {
    const { op, logout, received } = await signedIn(unguarded);
    const { sid } = await op.idToken();
    await logout();
    expect(received).toMatchObject([{ sub: 'ada', sid }]);
    expect(sid).toBeTruthy();
  });

  it('rejects when the app fails', async () => {
    const { logout, received } = await signedIn(unguarded, 500);
    await expect(logout()).rejects.toThrow();
    expect(received).toHaveLength(1);
  });

  // Only the ready server relies on these two, and it starts on no older version.
  it.skipIf(process.env.TEST_PROVIDER)(
    'goes through fetch as a form, and follows no redirect',
    async () => {
      const seen = [];
      const { logout } = await signedIn((url, init) => {
        seen.push([carriesLogoutToken(init), init.redirect]);
        return unguarded(url, init);
      });
      await logout();
      expect(seen).toEqual([[true, 'manual']]);
    },
  );

  it.skipIf(process.env.TEST_PROVIDER)(
    'is kept from a loopback address by the dispatcher alone',
    async () => {
      const guarded = await signedIn((url, init) => fetch(url, init));
      await expect(guarded.logout()).rejects.toThrow();
      expect(guarded.received).toEqual([]);
      await (await signedIn(unguarded)).logout();
    },
  );
});

describe("the provider's Grant", () => {
  it.each([
    ['addOIDCScope', 'email'],
    ['addOIDCClaims', ['email']],
    ['addResourceScope', 'urn:api', 'read'],
  ])('changes in openid or resources by %s, but not by a repeat', async (method, ...added) => {
    const { provider } = await plainProvider();
    const grant = new provider.Grant({ accountId: 'ada', clientId: 'app' });
    const empty = grantContents(grant);
    grant[method](...added);
    const filled = grantContents(grant);
    grant[method](...added);
    expect(filled).not.toBe(empty);
    expect(grantContents(grant)).toBe(filled);
  });

  it('is removed with its tokens, by its ID alone', async () => {
    const op = await plainProvider();
    await op.signIn(OFFLINE);
    await op.tokens();
    const counts = () =>
      ['Grant', 'AccessToken', 'RefreshToken'].map((kind) => op.stored(kind).length);
    expect(counts()).toEqual([1, 1, 1]);
    await revokeGrant(op.provider, op.stored('Grant')[0].jti);
    expect(counts()).toEqual([0, 0, 0]);
  });
});
