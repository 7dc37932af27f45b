/** The time, in milliseconds since 1970. Every stored date has the same unit. */
export type Clock = () => number;

export const systemClock: Clock = () => Date.now();

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

let last = { at: 0, calls: 0 };

/**
 * The time with a fraction added, so that what one process does within a millisecond keeps its
 * order. It dates what is compared later: when a right was given, and when it was taken away.
 */
export function instant(clock: Clock): number {
  const at = clock();
  last = { at, calls: at === last.at ? Math.min(last.calls + 1, 999) : 0 };
  return at + last.calls / 1000;
}
