import { UnavailableError } from '../../outcomes/errors.js';
import { Overdue } from './faults.js';

/** Two connections keep no order, so the writes that share a key go one after another. */
export class Turns {
  /** Rejects if the database was away, so that those in line do not each wait for it again. */
  readonly #last = new Map<string, Promise<unknown>>();

  take<T>(keys: string[], write: () => Promise<T>): Promise<T> {
    const result = Promise.all(keys.map((key) => this.#last.get(key))).then(write);
    const turn = result.catch((error) => {
      if (error instanceof UnavailableError) throw error;
    });
    for (const key of keys) this.#last.set(key, turn);
    void turn
      // Until then the key refuses writes, or a late `put` could bring back a removed session.
      .catch((error) => (error instanceof Overdue ? error.ended : undefined))
      .then(() => {
        for (const key of keys) if (this.#last.get(key) === turn) this.#last.delete(key);
      });
    return result;
  }
}
