import { spawnSync } from 'node:child_process';
import express from 'express';
import Koa from 'koa';
import mount from 'koa-mount';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  pinAddress,
  signCookiesWith,
  silenceKoa,
} from '../../src/oidc/internals/koa-application.js';
import {
  keepRequestLines,
  mountOf,
  redirectByMount,
  wasSentTo,
  withProviderCookies,
} from '../../src/oidc/internals/koa-mounting.js';
import {
  endpointAt,
  endpointOf,
  hasDevelopmentPages,
  routeOf,
  watchInteractionMounts,
} from '../../src/oidc/internals/named-routes.js';
import { dropRuntimeWarning } from '../../src/oidc/internals/runtime-warning.js';
import { CookieSigner } from '../../src/server/http/cookie-signer.js';
import { plainProvider } from './plain-provider.js';

const underKoa = (path) => (provider) =>
  new Koa({ keys: ['outer'] }).use(mount(path, provider)).callback();

const underExpress = (path) => (provider) => express().use(path, provider.callback());

const toldOf = (path) => (provider) => (request, response) =>
  provider.callback()(Object.assign(request, { originalUrl: path + request.url }), response);

function muted(method) {
  const spy = vi.spyOn(console, method).mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return spy;
}

describe("the provider's routes", () => {
  it('have the paths that the configuration gives', async () => {
    const op = await plainProvider({ routes: { authorization: '/Start' } }, { path: '/id' });
    expect(routeOf(op.provider, 'authorization')).toBe('/Start');
  });

  it.each([
    ['koa-mount', '/id', true, underKoa('/id')],
    ['Express', '/id', true, underExpress('/id')],
    ['a host that only says so', '', false, toldOf('/id')],
  ])('follow the mount under %s', async (_name, sentTo, inRequestLine, serve) => {
    keepRequestLines();
    const op = await plainProvider({}, { serve });
    const seen = [];
    op.after = (ctx) => seen.push([mountOf(ctx), wasSentTo(ctx, '/id')]);
    const answer = await fetch(`${op.origin}${sentTo}/.well-known/openid-configuration?a=b`);
    expect((await answer.json()).token_endpoint).toBe(`${op.origin}/id/token`);
    expect(seen).toEqual([['/id', inRequestLine]]);
  });

  it("show their mount in an interaction, and in a client's redirect check", async () => {
    const interactions = { url: () => '/id/look' };
    const op = await plainProvider({ interactions }, { serve: underExpress('/id') });
    const seen = [];
    watchInteractionMounts(op.provider, (uid, mount) => seen.push([uid, mount]));
    op.provider.use(async (ctx, next) => {
      if (ctx.path !== '/look') return next();
      ctx.body = (await op.provider.interactionDetails(ctx.req, ctx.res)).uid;
    });
    const client = await op.provider.Client.find('app');
    redirectByMount(op.provider, client, (mount) => `${op.origin}${mount}/back`);
    const ask = (path) => op.authorize({ redirect_uri: op.origin + path }, '/id/auth');

    await ask('/callback');
    expect(op.stored('Interaction')).toEqual([]);
    await ask('/id/back');
    expect(seen).toEqual([[op.stored('Interaction')[0].jti, '/id']]);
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
