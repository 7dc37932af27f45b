import { setTimeout as sleep } from 'node:timers/promises';

/** A node was gone or said 503. That is allowed, and shows nothing either way. */
export class Interrupted extends Error {}

export interface Trial {
  name: string;
  mustHold: string;
  /** Returns what it saw, and throws on a breach. */
  run(): Promise<string>;
}

const ATTEMPTS = 6;

export function must(holds: unknown, breach: string): asserts holds {
  if (!holds) throw new Error(breach);
}

/** A busy machine can cause an election of its own. A breach is never tried again. */
export async function undisturbed<T>(task: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt += 1) {
    try {
      return await task();
    } catch (error) {
      if (!(error instanceof Interrupted) || attempt === ATTEMPTS) throw error;
      console.error(`  again, after: ${error.message}`);
      await sleep(1000 * attempt);
    }
  }
}

export async function until(what: string, holds: () => unknown): Promise<void> {
  for (const deadline = Date.now() + 120_000; !(await holds()); await sleep(50)) {
    must(Date.now() < deadline, `waited two minutes for ${what}`);
  }
}

export function times<T>(count: number, task: (index: number) => Promise<T>): Promise<T[]> {
  return Promise.all(Array.from({ length: count }, (_, index) => task(index)));
}

/** As in `49 × 400, 1 × 303`. */
export function tally(values: (string | number)[]): string {
  return [...new Set(values)]
    .sort()
    .map((value) => `${values.filter((other) => other === value).length} × ${value}`)
    .join(', ');
}
