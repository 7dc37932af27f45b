/** Under a load that never lets up, a call waits no longer than this many turns. */
const MAX_TURNS = 8;

/**
 * Calls `send` after the first turn of the event loop that adds nothing to `arrived`. So requests
 * that are already at the door get to join a batch, and an idle server waits for no timer.
 */
export function atLull(arrived: () => number, send: () => void): void {
  let seen: number | undefined;
  let turns = 0;
  function look(): void {
    turns += 1;
    const isOver = arrived() === seen || turns === MAX_TURNS;
    seen = arrived();
    if (isOver) send();
    else setImmediate(look);
  }
  setImmediate(look);
}
