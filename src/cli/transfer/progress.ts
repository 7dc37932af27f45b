import { SECOND } from '../../runtime/clock.js';

const INTERVAL = 2 * SECOND;

/** Prints to standard error now and then, so a short run prints nothing. */
export function progressPrinter(): (text: () => string) => void {
  let last: number | undefined;
  return (text) => {
    last ??= performance.now();
    if (performance.now() - last < INTERVAL) return;
    last = performance.now();
    console.error(text());
  };
}
