import { findChromium } from './chromium.js';
import { CHOSEN_ENGINE } from './engine.js';
import { startMongod } from './mongod.js';
import { findPgBouncer } from './pgbouncer.js';
import { startPostgres } from './postgres.js';

/** A new store is some thirty files, none of which has to outlive the run. */
const THROWAWAY = { fsync: 'off', max_connections: '300', max_locks_per_transaction: '256' };

/** Gets the real services once for the whole run. Workers learn of them from the environment. */
export default async function setup(): Promise<() => Promise<void>> {
  const gaps: string[] = [];
  const without = (suites: string) => (error: Error) =>
    void gaps.push(`NOT RUN: ${suites}\n${error.message}`);

  const [mongod, postgres, pgBouncer, chromium] = await Promise.all([
    startMongod({ args: ['--wiredTigerCacheSizeGB=0.5'] }).catch(without('every MongoDB suite')),
    startPostgres(THROWAWAY).catch(without('every PostgreSQL suite')),
    findPgBouncer().catch(without('the suite through PgBouncer')),
    findChromium().catch(without('every browser suite')),
  ]);
  if (mongod) process.env.TEST_MONGOD_HOST = mongod.host;
  if (postgres) process.env.TEST_POSTGRES_URL = postgres.url;
  if (!pgBouncer) process.env.TEST_WITHOUT_PGBOUNCER = 'true';
  if (chromium) process.env.CHROMIUM_PATH = chromium;
  else process.env.TEST_WITHOUT_CHROMIUM = 'true';

  return async () => {
    await Promise.all([mongod?.stop(), postgres?.stop()]);
    if (gaps.length === 0) return;
    const rule = '!'.repeat(80);
    console.error(`\n${rule}\n${gaps.join('\n\n')}\n${rule}\n`);
    const isCi = process.env.CI && process.env.CI !== 'false';
    const lacksChosen =
      CHOSEN_ENGINE && !{ sqlite: true, mongodb: mongod, postgres }[CHOSEN_ENGINE];
    if (isCi || lacksChosen) process.exitCode = 1;
  };
}
