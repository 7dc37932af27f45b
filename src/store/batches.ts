import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Page } from './store.js';

/** What a walk through a whole list holds in memory at once. */
export const BATCH = 250;

export type Read<Row> = (range: { after?: string; limit: number }) => Promise<Page<Row>>;

/** Sign-ins get their turn between batches, also on a store that answers without waiting. */
export async function* inBatches<Row>(read: Read<Row>): AsyncGenerator<Row[]> {
  let after: string | undefined;
  do {
    const page = await read({ after, limit: BATCH });
    yield page.items;
    after = page.next;
    await nextTurn();
  } while (after);
}
