import { type Logger, loggable } from './logger.js';

/** Work that no answer waits for, such as mail. A failure is logged, and breaks nothing. */
export class Background {
  readonly #running = new Set<Promise<void>>();
  readonly #logger: Logger;

  constructor(logger: Logger) {
    this.#logger = logger;
  }

  run(what: string, task: () => unknown): void {
    const running = Promise.resolve()
      .then(task)
      .then(
        () => {},
        (error) => this.#logger.error(loggable(error), `${what} failed`),
      )
      .finally(() => this.#running.delete(running));
    this.#running.add(running);
  }

  async settle(): Promise<void> {
    while (this.#running.size > 0) await Promise.all(this.#running);
  }
}
