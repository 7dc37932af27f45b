import { SECOND } from '../../runtime/clock.js';
import type { EngineOptions } from './engine.js';

type OnProgress = NonNullable<EngineOptions['onProgress']>;

const PAUSE = 5 * SECOND;

/** Passes on each collection's first and last report, and between them one every few seconds. */
export function nowAndThen(tell: OnProgress): OnProgress {
  let last = { collection: '', at: 0 };
  return (progress) => {
    const { collection, done, total } = progress;
    const at = performance.now();
    if (collection === last.collection && done < total && at - last.at < PAUSE) return;
    last = { collection, at };
    tell(progress);
  };
}
