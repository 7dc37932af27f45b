import Database from 'libsql';
import { mongo } from 'mongoose';
import { describe, expect, it, onTestFinished } from 'vitest';
import { issueLink } from '../../src/accounts/links.js';
import { findClaimant } from '../../src/accounts/repository.js';
import { openStore } from '../../src/index.js';
import { DAY } from '../../src/runtime/clock.js';
import { newPasskey, passwordPerson } from '../support/people.js';
import { sql } from '../support/postgres.js';
import { ALL_ENGINES, storeUrl } from '../support/stores.js';
import { Visitor } from '../support/visitor.js';
import { startReadyServer } from './ready-server.js';

/** Every row of the store as its table and its expiry, read past the product's own code. */
const ROWS = {
  async sqlite(url) {
    const db = new Database(url.replace('sqlite:', ''), { timeout: 10_000 });
    const rows = ['records', 'spent', 'documents', 'events'].flatMap((table) =>
      db.prepare(`SELECT '${table}' AS kind, expires_at AS expiresAt FROM passkeys_${table}`).all(),
    );
    db.close();
    return rows;
  },
  postgres(url) {
    const schema = new URL(url).searchParams.get('schema');
    const selects = ['records', 'spent', 'documents', 'events'].map(
      (table) =>
        `SELECT '${table}' AS kind, expires_at::float AS "expiresAt" FROM ${schema}.passkeys_${table}`,
    );
    return sql(url, `${selects.join(' UNION ALL ')} ORDER BY kind`);
  },
  async mongodb(url) {
    const client = new mongo.MongoClient(url);
    const rows = [];
    for (const collection of await client.db().collections()) {
      // Only a TTL index makes MongoDB act on the date.
      const expires = (await collection.indexes()).some(
        (index) => index.key.expiresAt && index.expireAfterSeconds !== undefined,
      );
      for await (const { expiresAt } of collection.find()) {
        rows.push({ kind: collection.collectionName, expiresAt: expires && expiresAt?.getTime() });
      }
    }
    await client.close();
    return rows;
  },
};

/** All that can be done without an account, short of making one. */
async function visitAnonymously(site, login) {
  const browser = await new Visitor().visit(site.app);
  await browser.press('Sign in', { login: 'nobody', password: 'a guess' });
  const stranger = newPasskey(site);
  stranger.create({ rp: {}, user: { id: 'AA' }, challenge: '', pubKeyCredParams: [{ alg: -7 }] });
  const credentialId = stranger.credentials[0].id;
  await browser.ceremony('Sign in with a passkey', stranger, { login: '' }, { credentialId });
  await browser.press("Can't sign in?");
  await browser.press('Continue', { login });
  await browser.press('Email me a link');
  await new Visitor().open(`${site.issuer}/session/end`);
  const pushed = await browser.fetch(`${site.issuer}/request`, {
    method: 'POST',
    headers: { authorization: site.basic },
    body: new URL((await site.app.request()).url).searchParams,
  });
  expect(pushed.status).toBe(201);
  await site.core.background.settle();
}

describe.each(ALL_ENGINES)('on %s', { timeout: 120_000 }, (engine) => {
  it('all that an anonymous visitor stores expires, within the life of an event', async () => {
    const store = storeUrl(engine);
    const site = await startReadyServer({ store });
    onTestFinished(() => site.close());
    const { browser, login } = await passwordPerson(site);
    await site.core.background.settle();
    await browser.open(site.mails[0].link);
    await site.core.background.settle();
    const lasting = (rows) => rows.filter(({ expiresAt }) => !expiresAt).map(({ kind }) => kind);

    const before = await ROWS[engine](store);
    await visitAnonymously(site, login);
    const after = await ROWS[engine](store);
    expect(after.length - before.length).toBeGreaterThanOrEqual(7);
    expect(lasting(after)).toEqual(lasting(before));
    const latest = Math.max(...after.map(({ expiresAt }) => expiresAt || 0));
    expect(latest).toBeLessThanOrEqual(Date.now() + 90 * DAY);

    // MongoDB goes by its own clock. `store/mongo-server.test.ts` watches it remove rows.
    if (engine === 'mongodb') return;
    const later = await openStore(store, { clock: () => Date.now() + 91 * DAY });
    onTestFinished(() => later.close());
    await expect
      .poll(async () => (await ROWS[engine](store)).length, { timeout: 60_000 })
      .toBe(lasting(before).length);
  });
});

it('an interaction does not grow, however often its steps are repeated', async () => {
  const site = await startReadyServer();
  onTestFinished(() => site.close());
  const { login } = await passwordPerson(site);
  const { id: accountId } = (await findClaimant(site.core, login)).account;
  const browser = await new Visitor().visit(site.app);
  const page = browser.url;

  async function sizeAfterRound() {
    await browser.open(page);
    await browser.press('Sign in', { login: 'nobody', password: 'a guess', junk: 'x'.repeat(999) });
    await browser.post(`${page}/recover/prove`, { csrf: browser.csrf, method: 'mail-link' });
    await browser.open((await issueLink(site.core, { purpose: 'admin-link', accountId })).url);
    expect((await browser.press('Continue')).url).toBe(`${page}/recover/steps`);
    const { payload } = await site.core.store.records.get('Interaction', page.split('/').at(-1));
    return JSON.stringify(payload).length;
  }
  await browser.press("Can't sign in?");
  await browser.press('Continue', { login });
  await browser.press('Email me a link');
  const first = await sizeAfterRound();
  expect([await sizeAfterRound(), await sizeAfterRound()]).toEqual([first, first]);
}, 120_000);
