import { UnavailableError } from '../../outcomes/errors.js';

/** Counts the calls under way, so that closing can refuse new ones and wait for the rest. */
export class Gate {
  readonly #underWay = new Set<Promise<unknown>>();
  #isClosed = false;

  /** The same methods, each of which now passes through the gate. */
  guard<T extends Record<keyof T, (...args: never[]) => Promise<unknown>>>(methods: T): T {
    const guarded = { ...methods };
    for (const name in methods) {
      const method = (...args: never[]) => this.#pass(() => methods[name](...args));
      Object.assign(guarded, { [name]: method });
    }
    return guarded;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.allSettled(this.#underWay);
  }

  #pass<T>(start: () => Promise<T>): Promise<T> {
    if (this.#isClosed) return Promise.reject(new UnavailableError('store: it has been closed'));
    const call = start();
    const leave = () => this.#underWay.delete(call);
    this.#underWay.add(call);
    call.then(leave, leave);
    return call;
  }
}
