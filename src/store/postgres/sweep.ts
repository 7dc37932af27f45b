import { MINUTE } from '../../runtime/clock.js';
import { REMOVAL_DELAY } from '../engine/engine.js';
import { type Shared, tableIn } from './tables.js';

const EXPIRING = ['records', 'spent', 'documents', 'events'];

/** A backlog goes in steps, each of which holds its locks only briefly. */
const ROWS_PER_STEP = 500;

/** Removes expired rows now and every minute, until the returned function is called. */
export function startSweeping({ db, place, clock }: Shared): () => Promise<void> {
  // Skipping locked rows lets every node sweep, and none wait for another or for a request.
  const removals = EXPIRING.map(
    (name) => `${name} AS (DELETE FROM ${tableIn(place, name)} WHERE ctid = ANY (ARRAY(
      SELECT ctid FROM ${tableIn(place, name)} WHERE expires_at <= $1
      ORDER BY expires_at LIMIT ${ROWS_PER_STEP} FOR UPDATE SKIP LOCKED)) RETURNING 1)`,
  );
  const counts = EXPIRING.map((name) => `(SELECT count(*) FROM ${name})`);
  const sweep = `WITH ${removals.join()} SELECT WHERE ${ROWS_PER_STEP} IN (${counts.join()})`;
  let timer: NodeJS.Timeout | undefined;
  let underWay = step();

  async function step(): Promise<void> {
    // A failed step loses nothing: reads check expiry themselves, and the next step tries again.
    const hasMore = await db.finds(sweep, [clock() - REMOVAL_DELAY]).catch(() => false);
    const next = (): void => {
      underWay = step();
    };
    timer = setTimeout(next, hasMore ? 0 : MINUTE).unref();
  }

  return async () => {
    await underWay;
    clearTimeout(timer);
  };
}
