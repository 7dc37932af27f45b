import { atLull } from '../engine/lull.js';

/** In milliseconds. A batch that takes longer, to a distant or stalled database, lets the next go. */
const LONGEST_HOLD = 5;

/**
 * Lets a store's batches leave one after another. Each fills up while it waits, so concurrent
 * sign-ins fall into step and share nearly every command.
 */
export class Line {
  readonly #waiting: (() => Promise<void>)[] = [];
  #calls = 0;
  #isBusy = false;

  /** Tells the line that calls are still coming in. */
  noteCall(): void {
    this.#calls += 1;
  }

  /** `send` must not reject. */
  join(send: () => Promise<void>): void {
    this.#waiting.push(send);
    if (!this.#isBusy) this.#advance();
  }

  #advance(): void {
    this.#isBusy = this.#waiting.length > 0;
    if (this.#isBusy) atLull(() => this.#calls, this.#sendFirst);
  }

  readonly #sendFirst = async (): Promise<void> => {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((release) => {
      timer = setTimeout(release, LONGEST_HOLD);
      this.#waiting.shift()?.().then(release);
    });
    clearTimeout(timer);
    this.#advance();
  };
}
