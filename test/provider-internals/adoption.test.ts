import { createRequire } from 'node:module';
import Provider from 'oidc-provider';
import { describe, expect, it } from 'vitest';
import {
  isKoaApplication,
  providerVersion,
} from '../../src/oidc/internals/host/provider-version.js';
import { acceptUnsigned } from '../../src/oidc/internals/host/unsigned-cookies.js';
import { maxAgeTold } from '../../src/oidc/internals/interaction-model.js';
import { sessionOf } from '../../src/oidc/internals/session-model.js';
import { checking, plainProvider } from './plain-provider.js';

describe('the provider', () => {
  it('is the version that this run asks for, and a Koa application', async () => {
    const { TEST_PROVIDER } = process.env;
    const name = TEST_PROVIDER ? `oidc-provider-${TEST_PROVIDER}` : 'oidc-provider';
    expect(Provider).toBe((await import(name)).default);
    expect(providerVersion()).toBe(createRequire(import.meta.url)(`${name}/package.json`).version);
    expect(await isKoaApplication()).toBe(true);
  });

  it("has the last prompt's details when a request resumes", async () => {
    const told = [];
    const op = await plainProvider(checking((ctx) => told.push(maxAgeTold(ctx))));
    await op.signIn({ max_age: '60' });
    await op.authorize({ max_age: '60' });
    expect(told).toEqual([60, undefined]);
  });

  it("finds an interaction's session", async () => {
    const op = await plainProvider();
    await op.authorize();
    expect(await sessionOf(op.provider, await op.interaction())).toBeUndefined();
    await op.finish();
    await op.authorize({ prompt: 'login' });
    expect((await sessionOf(op.provider, await op.interaction())).accountId).toBe('ada');
  });

  it('takes a signature that is added to a request, on its pages and when it resumes', async () => {
    const op = await plainProvider({ cookies: { keys: ['earlier'] } });
    let accepts = false;
    await op.authorize();
    op.provider.keys = ['later'];
    acceptUnsigned(op.provider, ['later'], async () => accepts);
    acceptUnsigned(op.provider, ['replaced'], async () => true);
    await expect(op.interaction()).rejects.toMatchObject({ name: 'SessionNotFound' });
    accepts = true;
    expect((await op.interaction()).prompt.name).toBe('login');
    expect((await op.finish()).param('code')).toBeTruthy();
  });
});
