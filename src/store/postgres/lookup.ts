import type { Key } from '../engine/keys.js';
import { atLull } from '../engine/lull.js';
import { short } from './long-keys.js';

const MAX_KEYS = 100;

interface Batch<Row> {
  keys: string[];
  rows: Promise<Map<string, Row>>;
}

/**
 * Looks concurrent callers' keys up in one statement, whose rows name theirs as `sought`. A call
 * never joins a batch that has left, so it sees every write acknowledged before it began.
 */
export function lookup<Row>(
  find: (keys: string[]) => Promise<(Row & { sought: string })[]>,
): (key: Key) => Promise<Row | undefined> {
  let filling: Batch<Row> | undefined;

  async function send(keys: string[]): Promise<Map<string, Row>> {
    await new Promise<void>((leave) => atLull(() => keys.length, leave));
    if (filling?.keys === keys) filling = undefined;
    return new Map((await find(keys)).map((row) => [row.sought, row]));
  }

  return async (key) => {
    if (!filling || filling.keys.length === MAX_KEYS) {
      const keys: string[] = [];
      filling = { keys, rows: send(keys) };
    }
    const sought = short(key);
    filling.keys.push(sought);
    return (await filling.rows).get(sought);
  };
}
