import { spawnSync } from 'node:child_process';
import Koa from 'koa';
import mount from 'koa-mount';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  pinAddress,
  signCookiesWith,
  silenceKoa,
} from '../../src/oidc/internals/koa-application.js';
import { withProviderCookies } from '../../src/oidc/internals/koa-mounting.js';
import {
  authorizationUrl,
  endpointAt,
  endpointOf,
  hasDevelopmentPages,
  isMountedAtIssuer,
} from '../../src/oidc/internals/named-routes.js';
import { dropRuntimeWarning } from '../../src/oidc/internals/runtime-warning.js';
import { CookieSigner } from '../../src/server/http/cookie-signer.js';
import { plainProvider } from './plain-provider.js';

const underKoa = (path) => (provider) =>
  new Koa({ keys: ['outer'] }).use(mount(path, provider)).callback();

function muted(method) {
  const spy = vi.spyOn(console, method).mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return spy;
}

describe("the provider's routes", () => {
  it("have addresses under the issuer's path", async () => {
    const op = await plainProvider({ routes: { authorization: '/start' } }, { path: '/id' });
    expect(authorizationUrl(op.provider)).toBe(`${op.origin}/id/start`);
  });

  it('follow the mount in a request, and the issuer outside one', async () => {
    const seen = [];
    for (const path of ['/id', '']) {
      const op = await plainProvider({}, { path, serve: underKoa('/id') });
      op.after = (ctx) => seen.push(isMountedAtIssuer(ctx));
      await fetch(`${op.origin}/id/jwks`);
    }
    expect(seen).toEqual([true, false]);
  });

  it('have these names, and none while their feature is off', async () => {
    const paths = async (enabled) => {
      const features = { deviceFlow: { enabled }, rpInitiatedLogout: { enabled } };
      const { provider } = await plainProvider({ features }, { path: '/id' });
      return ['authorization', 'end_session', 'code_verification'].map((name) =>
        endpointOf(provider, name),
      );
    };
    expect(await paths(true)).toEqual(['/auth', '/session/end', '/device']);
    expect(await paths(false)).toEqual(['/auth', undefined, undefined]);
  });

  it.each(['/AUTH', '/auth/'])('take %s for /auth', async (path) => {
    const op = await plainProvider();
    await op.authorize({}, path);
    expect(op.stored('Interaction')).toHaveLength(1);
    expect(endpointAt(path)).toBe(endpointOf(op.provider, 'authorization'));
  });

  it('have one named interaction only with the development pages', async () => {
    muted('warn');
    for (const enabled of [true, false]) {
      const { provider } = await plainProvider({ features: { devInteractions: { enabled } } });
      expect(hasDevelopmentPages(provider)).toBe(enabled);
    }
  });
});

describe('the provider, as a Koa application', () => {
  it('makes its links from the host, protocol and mount path that requests inherit', async () => {
    const op = await plainProvider();
    pinAddress(op.provider, new URL('https://id.example'), '/id');
    const discovery = await (await fetch(`${op.origin}/.well-known/openid-configuration`)).json();
    expect(discovery.token_endpoint).toBe('https://id.example/id/token');
  });

  it('signs and checks its cookies with keys that are set after it was made', async () => {
    const op = await plainProvider();
    const signer = new CookieSigner(['later']);
    signCookiesWith(op.provider, signer);
    await op.signIn();
    const cookies = op.browser.jar.getCookieStringSync(op.origin);
    expect(cookies).toContain(signer.sign(`_session=${op.stored('Session')[0].jti}`));
    expect((await op.authorize({ prompt: 'none' })).param('code')).toBeTruthy();
  });

  it('prints an unanswered error unless it is silent', async () => {
    const printed = muted('error');
    const op = await plainProvider();
    op.after = () => {
      throw new Error('unanswered');
    };
    await fetch(`${op.origin}/jwks`);
    expect(printed).toHaveBeenCalledOnce();
    silenceKoa(op.provider);
    await fetch(`${op.origin}/jwks`);
    expect(printed).toHaveBeenCalledOnce();
  });

  it("has a cookie jar with its own keys under koa-mount, beside the outer app's", async () => {
    const op = await plainProvider(
      {},
      {
        serve: (provider) => {
          provider.use(withProviderCookies(provider));
          return underKoa('/')(provider);
        },
      },
    );
    expect((await op.signIn()).param('code')).toBeTruthy();
  });
});

describe("the provider's warning of an unsupported runtime", () => {
  it('goes to console.warn as it loads, in the words that are dropped', () => {
    // With this global it warns on every version of Node.
    const script = `globalThis.Deno = {};
      console.warn = (text) => process.stdout.write(text);
      await import('oidc-provider');`;
    const { stdout } = spawnSync(process.execPath, ['--input-type=module', '-e', script], {
      encoding: 'utf8',
    });
    expect(stdout).not.toBe('');
    const printed = muted('warn');
    dropRuntimeWarning();
    console.warn(stdout);
    console.warn('another');
    expect(printed.mock.calls).toEqual([['another']]);
  });
});
