import { availableParallelism } from 'node:os';
import { UnavailableError } from '../outcomes/errors.js';

/** The job was never started. */
export class QueueFullError extends UnavailableError {}

/** Runs a few jobs at a time, lets a bounded number wait, and refuses the rest at once. */
export class HashingQueue {
  readonly #waiting: (() => void)[] = [];
  readonly #maxWaiting: number;
  #free: number;

  constructor(concurrency: number, maxWaiting: number) {
    this.#free = concurrency;
    this.#maxWaiting = maxWaiting;
  }

  async run<T>(job: () => Promise<T>): Promise<T> {
    if (this.#free > 0) {
      this.#free -= 1;
    } else if (this.#waiting.length < this.#maxWaiting) {
      await new Promise<void>((resolve) => this.#waiting.push(resolve));
    } else {
      throw new QueueFullError('Too many passwords are waiting to be checked');
    }
    try {
      return await job();
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#free += 1;
    }
  }
}

/** Hashes share libuv's pool with the signature checks of passkeys, so they get half of it. */
export function hashingConcurrency(): number {
  const poolSize = Number(process.env.UV_THREADPOOL_SIZE) || 4;
  return Math.max(1, Math.min(availableParallelism(), Math.floor(poolSize / 2)));
}
