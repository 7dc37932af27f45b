import { UnavailableError } from '../../outcomes/errors.js';
import { Overdue } from './faults.js';

interface Turn {
  /** Rejects if the database was away, so that those in line do not each wait for it again. */
  answered: Promise<unknown>;
  /** Resolves when neither this write nor an earlier one is still on its way. */
  over: Promise<unknown>;
}

/** Two connections keep no order, so the writes that share a key go one after another. */
export class Turns {
  readonly #last = new Map<string, Turn>();

  take<T>(keys: string[], write: () => Promise<T>): Promise<T> {
    const earlier = keys.flatMap((key) => this.#last.get(key) ?? []);
    const result = Promise.all(earlier.map(({ answered }) => answered)).then(write);
    const answered = result.catch((error) => {
      if (error instanceof UnavailableError) throw error;
    });
    const ended = answered.catch((error) => (error instanceof Overdue ? error.ended : undefined));
    const over = Promise.all([ended, ...earlier.map((turn) => turn.over)]).then(() => {
      // Until now the keys refused writes, or a late `put` could bring back a removed session.
      for (const key of keys) if (this.#last.get(key)?.over === over) this.#last.delete(key);
    });
    for (const key of keys) this.#last.set(key, { answered, over });
    return result;
  }
}
