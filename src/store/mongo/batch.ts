import { UnavailableError } from '../../outcomes/errors.js';
import type { Line } from './line.js';

/** Keeps a command far below MongoDB's 16 MB, and an answer within a cursor's first batch. */
const MAX_BATCH = 100;

interface Call<Item, Result> {
  item: Item;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/**
 * Sends concurrent calls together, one batch at a time. A call never joins a batch that has left,
 * so a read sees every write acknowledged before it began.
 *
 * `send` resolves to a function that gives each item its own result, or throws its own error.
 */
export function batched<Item, Result>(
  line: Line,
  send: (items: Item[]) => Promise<(item: Item, index: number) => Result>,
): (item: Item) => Promise<Result> {
  const waiting: Call<Item, Result>[] = [];
  let isBusy = false;

  async function sendNext(): Promise<void> {
    const calls = waiting.splice(0, MAX_BATCH);
    try {
      const resultOf = await send(calls.map(({ item }) => item));
      calls.forEach(({ item, resolve, reject }, index) => {
        try {
          resolve(resultOf(item, index));
        } catch (error) {
          reject(error);
        }
      });
    } catch (error) {
      // Those behind a batch that hung have waited already, and would wait as long again.
      if (error instanceof UnavailableError) calls.push(...waiting.splice(0));
      for (const { reject } of calls) reject(error);
    }
    isBusy = waiting.length > 0;
    if (isBusy) line.join(sendNext);
  }

  return (item) =>
    new Promise((resolve, reject) => {
      waiting.push({ item, resolve, reject });
      line.noteCall();
      if (!isBusy) line.join(sendNext);
      isBusy = true;
    });
}
