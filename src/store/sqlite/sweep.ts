import { MINUTE } from '../../runtime/clock.js';
import { type EngineOptions, REMOVAL_DELAY } from '../engine/engine.js';
import type { Connection } from './connection.js';

const ROW_IDS = { records: 'rowid', spent: 'id', documents: 'number', events: 'rowid' };

/** Requests wait while rows are deleted, so a backlog goes in small steps. */
const ROWS_PER_STEP = 200;

/** Removes expired rows now and every minute, until the returned function is called. */
export function startSweeping(db: Connection, { prefix, clock }: EngineOptions): () => void {
  let timer: NodeJS.Timeout | undefined;
  let isStopped = false;

  function removeSome(): boolean {
    const removed = Object.entries(ROW_IDS).map(([table, id]) =>
      db.run(
        `DELETE FROM ${prefix}${table} WHERE ${id} IN
          (SELECT ${id} FROM ${prefix}${table} WHERE expires_at <= ? LIMIT ${ROWS_PER_STEP})`,
        clock() - REMOVAL_DELAY,
      ),
    );
    return removed.includes(ROWS_PER_STEP);
  }

  async function step(): Promise<void> {
    // A failed step loses nothing: reads check expiry themselves, and the next step tries again.
    const hasMore = await db.write('unsynced', removeSome).catch(() => false);
    if (!isStopped) timer = setTimeout(step, hasMore ? 0 : MINUTE).unref();
  }

  void step();
  return () => {
    isStopped = true;
    clearTimeout(timer);
  };
}
