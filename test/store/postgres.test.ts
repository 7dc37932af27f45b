import pg from 'pg';
import { describe, expect, it } from 'vitest';
import { UnavailableError } from '../../src/outcomes/errors.js';
import { REMOVAL_DELAY } from '../../src/store/engine/engine.js';
import { openStore } from '../../src/store/opening/open-store.js';
import { HAS_POSTGRES } from '../support/stores.js';
import { fill, runEveryQuery } from './every-query.js';
import { anEvent, open, times } from './open.js';
import { holding, hostPool, newSchema } from './postgres-database.js';

const TABLES = 'records spent documents document_keys document_groups events event_tenants'
  .split(' ')
  .map((name) => `passkeys_${name}`);

const EVENTUALLY = { timeout: 30_000 };

/** A store on a host's pool, whose clients note each statement that they send. */
async function watched() {
  const place = newSchema();
  const sent: pg.QueryConfig[] = [];
  class Client extends pg.Client {
    query(config, ...rest) {
      // The sweep comes when it likes.
      if (!config.text.includes('SKIP LOCKED')) sent.push(config);
      return super.query(config, ...rest);
    }
  }
  const store = await open(hostPool(place.url, { Client }), { schema: place.schema });
  sent.length = 0;
  return { ...place, store, sent };
}

describe.skipIf(!HAS_POSTGRES)('the PostgreSQL store', () => {
  it("leaves a host's pool open and as it was, and leans on none of its settings", async () => {
    const { schema, inside, ask } = newSchema();
    await ask(`CREATE SCHEMA ${schema}`);
    const types = { getTypeParser: () => (text) => `parsed ${text}` };
    const pool = hostPool(inside, { types, max: 1 });
    const store = await openStore(pool);
    await pool.query('SET search_path = elsewhere; SET synchronous_commit = off');

    await store.documents('accounts').write('ada', 0, { n: 1 });
    const ada = await store.documents('accounts').get('ada');
    expect(ada).toEqual({ id: 'ada', version: 1, data: { n: 1 } });
    await store.close();

    const client = await pool.connect();
    const listeners = [pool, client].map((emitter) => emitter.listenerCount('error'));
    const { rows } = await client.query(`SELECT current_setting('search_path') AS path,
      current_setting('synchronous_commit') AS sync`);
    client.release();
    expect(listeners).toEqual([0, 0]);
    expect(rows).toEqual([{ path: 'parsed elsewhere', sync: 'parsed off' }]);
  });

  it('takes no single client for a pool', async () => {
    await expect(openStore(new pg.Client(newSchema().url))).rejects.toThrow(/a pg Pool$/);
  });

  it('takes a clock with fractions', async () => {
    const store = await open(newSchema().url, { clock: () => 1000.5 });
    expect(await store.spend('key', 1001)).toBe(true);
    expect(await store.records.get('Token', 'none')).toBeUndefined();
  });

  it('sends one statement for each write, and one for reads that come together', async () => {
    const { store, sent } = await watched();
    const accounts = store.documents('accounts');
    await accounts.write('7', 0, {}, { keys: ['a', 'b'], groups: ['x'] });
    await accounts.write('7', 1, {}, { keys: ['b', 'c'], groups: ['y'] });
    await store.events.append(anEvent('e', 1, { tenants: ['x', 'y'] }), Infinity);
    expect(sent.splice(0)).toHaveLength(3);
    const found = await times(150, (i) => accounts.get(`${i % 10}`));
    expect(found.map(Boolean)).toEqual(found.map((_, i) => i % 10 === 7));
    expect(sent).toHaveLength(2);
  });

  it('can answer every query from an index, reading little more than it returns', async () => {
    const { store, sent, inside } = await watched();
    await fill(store);
    sent.length = 0;
    await runEveryQuery(store);
    const queries = sent.splice(0);
    expect(queries.length).toBeGreaterThan(45);

    // For tables this small, the planner would rightly read them whole.
    const pool = hostPool(inside, { max: 1 });
    await pool.query(`ANALYZE ${TABLES.join()}; SET enable_seqscan = off;
      SET enable_bitmapscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off;
      SET enable_sort = off; SET jit = off`);
    const mostRead = (node) =>
      Math.max(
        node['Actual Loops'] * (node['Actual Rows'] + (node['Rows Removed by Filter'] ?? 0)),
        ...(node.Plans ?? []).map(mostRead),
      );
    for (const { text, values } of queries.filter(({ text }) => !text.includes('new_keys'))) {
      const { rows } = await pool.query(`EXPLAIN (ANALYZE, FORMAT JSON) ${text}`, values);
      expect(mostRead(rows[0]['QUERY PLAN'][0].Plan), text).toBeLessThan(15);
    }
  });

  it('commits every write synchronously, where the host would not', async () => {
    const { inside, ask } = newSchema();
    const store = await open(`${inside}%20-csynchronous_commit%3Doff`);
    const triggers = ['records', 'spent', 'documents', 'events'].map(
      (name) => `CREATE CONSTRAINT TRIGGER note AFTER INSERT OR UPDATE OR DELETE
        ON passkeys_${name} INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION note();`,
    );
    await ask(`CREATE TABLE commits (mode text);
      CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        INSERT INTO commits VALUES (current_setting('synchronous_commit')); RETURN NULL; END $$;
      ${triggers.join('')}`);

    const { records, events } = store;
    await store.spend('key', Infinity);
    await times(2, (i) => records.put('Token', `${i}`, {}, { grantId: 'grant' }));
    await records.consume('Token', '0');
    await records.remove('Token', '0');
    await records.removeByGrant('Token', 'grant');
    await times(2, (version) => store.documents('links').write('link', version, {}));
    await store.documents('links').remove('link');
    await events.append(anEvent('e', 1), Infinity);
    expect(await ask('TABLE commits')).toEqual(Array(10).fill({ mode: 'on' }));
  });

  it('sweeps a backlog of expired rows, but none that a slow clock may still need', async () => {
    const { url, ask } = newSchema();
    const store = await open(url, { clock: () => 0 });
    for (const expiresAt of [10, 11]) {
      const id = `${expiresAt}`;
      await store.spend(id, expiresAt);
      await store.records.put('Token', id, {}, { expiresAt });
      await store.documents('links').write(id, 0, {}, { keys: [id], expiresAt });
      await store.events.append(anEvent(id, 1, { tenants: ['x'] }), expiresAt);
    }
    await ask("INSERT INTO passkeys_spent SELECT 'old' || n, 1 FROM generate_series(1, 1200) n");
    await open(url, { clock: () => 10 + REMOVAL_DELAY });
    const counts = TABLES.map((table) => `(SELECT count(*)::int FROM ${table})`);
    await expect
      .poll(() => ask(`SELECT ARRAY[${counts.join()}] AS counts`), EVENTUALLY)
      .toEqual([{ counts: TABLES.map(() => 1) }]);
  });

  it('answers the loser of a race, also where the host makes transactions serializable', async () => {
    const { inside } = newSchema();
    const serializable = `${inside}%20-cdefault_transaction_isolation%3Dserializable`;
    const links = (await open(serializable)).documents('links');
    await links.write('raced', 0, {});
    const watcher = hostPool(inside);
    await watcher.query('SELECT');
    const commit = await holding(inside, 'UPDATE passkeys_documents SET version = 2');

    const outcome = links.write('raced', 1, {});
    const waiting = `SELECT FROM pg_locks
      WHERE locktype = 'tuple' AND mode = 'ExclusiveLock' AND relation = 'passkeys_documents'::regclass`;
    await expect.poll(async () => (await watcher.query(waiting)).rowCount, EVENTUALLY).toBe(1);
    await commit();
    expect(await outcome).toBe('stale');
  });

  it('acknowledges no removal that an unanswered put could still undo', async () => {
    const { url, inside } = newSchema();
    const { records } = await open(url);
    const commit = await holding(
      inside,
      "INSERT INTO passkeys_records (key, data) VALUES (E'Session\\x01late', '{}')",
    );
    await expect(records.put('Session', 'late', {}, {})).rejects.toThrow(UnavailableError);
    await expect(records.remove('Session', 'late')).rejects.toThrow(UnavailableError);
    await commit();
    await expect.poll(() => records.remove('Session', 'late'), EVENTUALLY).toBeUndefined();
    expect(await records.get('Session', 'late')).toBeUndefined();
  });

  it("sends no write that gave up waiting for a host's pool", async () => {
    const { url, schema } = newSchema();
    const pool = hostPool(url, { max: 1 });
    const store = await open(pool, { schema });
    const busy = await pool.connect();
    await expect(store.spend('key', Infinity)).rejects.toThrow(UnavailableError);
    busy.release();
    expect(await store.spend('key', Infinity)).toBe(true);
  });

  it('drops a connection that has turned read-only, as after a failover', async () => {
    const { url, schema } = newSchema();
    const pool = hostPool(url, { max: 1 });
    const store = await open(pool, { schema });
    await pool.query('SET default_transaction_read_only = on');
    await expect(store.spend('key', Infinity)).rejects.toThrow(UnavailableError);
    expect(await store.spend('key', Infinity)).toBe(true);
  });
});
