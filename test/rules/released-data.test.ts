import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { signedInAtAccount } from '../account/steps.js';
import { accept, apiOf, newTenant, startAdminSite } from '../admin/operator.js';
import { startMailbox } from '../support/mailbox.js';
import { wait } from '../support/people.js';
import { endProcesses, newFolder } from '../support/server-process.js';
import { DEAD_LINK, leave, recoverWith, titleAt } from './scene.js';

const fixture = (name) => new URL(`../fixtures/format-1/${name}`, import.meta.url);
const KNOWN = JSON.parse(readFileSync(fixture('rights.json'), 'utf8'));
const { made, guest, barred } = KNOWN;

afterAll(endProcesses);

describe('what was given in format 1, which records no issuer', () => {
  let site: Awaited<ReturnType<typeof startAdminSite>>;
  let mailbox: Awaited<ReturnType<typeof startMailbox>>;
  beforeEach(async () => {
    wait(KNOWN.madeAt - Date.now());
    const copy = join(newFolder(), 'auth.db');
    copyFileSync(fixture('rights.db'), copy);
    mailbox = await startMailbox();
    site = await startAdminSite({ url: `sqlite:${copy}`, mail: mailbox.settings });
  });
  afterEach(async () => {
    await site.close();
    await mailbox.close();
    vi.useRealTimers();
    expect(site.logs).toEqual([]);
  });

  test('a token keeps its full power', async () => {
    const token = apiOf(site, KNOWN.apiToken);
    expect((await token('POST /tenants/north/invitations', {})).status).toBe(201);
    expect((await token('GET /tenants/north/tokens')).body.items).toMatchObject([
      { state: 'live' },
    ]);
  });

  test('a link works, and puts the other tenant on hold', async () => {
    await recoverWith(site, guest, site.issuer + guest.link);
    expect((await site.must('GET /tenants/south/holds')).items).toMatchObject([{ id: guest.id }]);
  });

  test('a link ends when its target is signed out', async () => {
    expect(await titleAt(site.issuer + guest.link)).toBe('Recover your account');
    await apiOf(site, KNOWN.apiToken)(`POST /tenants/north/members/${guest.id}/sign-out`);
    expect(await titleAt(site.issuer + guest.link)).toBe(DEAD_LINK);
  });

  test('an invitation works, but not for someone who was suspended after it', async () => {
    const url = site.issuer + KNOWN.invitation;
    const person = { browser: await signedInAtAccount(site, barred) };
    expect((await accept(person, { url })).browser.alert).toMatch(/before you were suspended/);
    await leave(person, { slug: 'north' });
    expect((await accept(person, { url })).browser.alert).toMatch(/before you were suspended/);
    await accept({ browser: await signedInAtAccount(site, made) }, { url });
    expect(await site.must(`GET /tenants/north/members/${made.id}`)).toMatchObject({
      role: 'admin',
    });
  });

  test('an account that a tenant made is reclaimed before it joins another', async () => {
    const { path } = await newTenant(site);
    const person = { browser: await signedInAtAccount(site, made) };
    await accept(person, await site.must(`POST ${path}/invitations`, {}));
    expect(person.browser.title).toBe('Make this account yours alone');
  });

  test('a refresh token works, and no longer tells an address that nobody proved', async () => {
    const tokens = await site.app.refresh({ refresh_token: KNOWN.refreshToken });
    expect(await site.app.userinfo(tokens)).toEqual({ sub: made.id });
  });
});
