import { UnavailableError } from '../../outcomes/errors.js';

/** The caller has stopped waiting, but the write cannot be recalled and may yet be applied. */
export class Overdue extends UnavailableError {
  /** Resolves when the driver has finished with it, either way. */
  readonly ended: Promise<unknown>;

  constructor(database: string, sent: Promise<unknown>) {
    super(`store: ${database} does not answer`);
    this.ended = Promise.allSettled([sent]);
  }
}

interface Turn {
  /** Rejects if the database was away, so that those in line do not each wait for it again. */
  answered: Promise<unknown>;
  /** Resolves when neither this write nor an earlier one is still on its way. */
  over: Promise<unknown>;
}

/** Neither two connections nor one MongoDB batch keep an order, so the writes that share a key go one after another. */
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
