import { beforeAll, describe } from 'vitest';
import { startPgBouncer } from '../support/pgbouncer.js';
import { sql } from '../support/postgres.js';
import { HAS_PGBOUNCER } from '../support/stores.js';
import { wholeContract } from './contract/whole.js';
import { newDatabase } from './postgres-database.js';

describe.skipIf(!HAS_PGBOUNCER)('through PgBouncer, a serializable database in English', () => {
  let url: string;

  beforeAll(async () => {
    const direct = await newDatabase("LOCALE_PROVIDER icu ICU_LOCALE 'en'");
    const name = new URL(direct).pathname.slice(1);
    await sql(direct, `ALTER DATABASE ${name} SET default_transaction_isolation = serializable`);
    const bouncer = await startPgBouncer(direct);
    url = bouncer.url;
    return bouncer.stop;
  });

  describe('holds the store', () => wholeContract(() => url));
});
