import { UnavailableError } from '../../outcomes/errors.js';
import { Unanswered } from './faults.js';

/** MongoDB orders neither one batch nor two connections, so writes to one key take turns here. */
export class WriteOrder {
  readonly #latest = new Map<string, Promise<unknown>>();

  /** Starts `write` once the earlier writes to any of `keys` have ended. */
  run<T>(keys: string[], write: () => Promise<T>): Promise<T> {
    const earlier = keys.flatMap((key) => this.#latest.get(key) ?? []);
    const turn = earlier.length === 0 ? write() : after(earlier, write);
    for (const key of keys) this.#latest.set(key, turn);
    const release = () => {
      for (const key of keys) if (this.#latest.get(key) === turn) this.#latest.delete(key);
    };
    turn.then(release, (error) => {
      // Until then the key refuses writes, or a late `put` could bring back a removed session.
      if (error instanceof Unanswered) error.ended.then(release);
      else release();
    });
    return turn;
  }
}

async function after<T>(earlier: Promise<unknown>[], write: () => Promise<T>): Promise<T> {
  for (const outcome of await Promise.allSettled(earlier)) {
    // Otherwise each write in the line would wait for a timeout of its own.
    if (outcome.status === 'rejected' && outcome.reason instanceof UnavailableError) {
      throw outcome.reason;
    }
  }
  return write();
}
