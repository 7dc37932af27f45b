import fc from 'fast-check';
import { plots } from './plots.js';
import type { Step } from './step.js';

const everyPlot = fc
  .shuffledSubarray(plots, { minLength: plots.length })
  .chain((shuffled) => fc.tuple(...shuffled));

/** Which steps a shrunk story was last rid of. */
interface Cut {
  size: number;
  end: number;
}

/** Halves first and single steps last, from the back, going on after the cut that last worked. */
function* cutsOf(story: Step[], last: Cut = { size: story.length >> 1 || 1, end: story.length }) {
  for (let { size, end: from } = last; size > 0; size >>= 1, from = story.length) {
    for (let end = from; end > 0; end -= size) {
      const start = Math.max(end - size, 0);
      yield new fc.Value(story.toSpliced(start, end - start), { size, end: start });
    }
  }
}

/**
 * A story has every plot, in any order. fast-check's own arrays would shrink only by whole plots,
 * and this shrinks to the steps that matter.
 */
export class Stories extends fc.Arbitrary<Step[]> {
  generate(random: fc.Random) {
    return new fc.Value(everyPlot.generate(random, undefined).value.flat(), undefined);
  }

  canShrinkWithoutContext(story: unknown): story is Step[] {
    return Array.isArray(story);
  }

  shrink(story: Step[], last?: Cut) {
    return new fc.Stream(cutsOf(story, last));
  }
}
