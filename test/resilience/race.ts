import { type Answer, isInterrupted, type Shot } from './browser.js';
import { Interrupted, must, tally } from './trial.js';

export const RACERS = 50;

export const copies = (shot: Shot): Shot[] => Array(RACERS).fill(shot);

export const volley = (shots: Shot[]) => Promise.all(shots.map((shot, turn) => shot(turn)));

export const statuses = (answers: Answer[]) => tally(answers.map(({ status }) => status));

/** Sends all at once, half to each node. A refusal is a page or an error, never a redirect. */
export async function race(
  shots: Shot[],
): Promise<{ winner: number; answer: Answer; seen: string }> {
  const answers = await volley(shots);
  const seen = statuses(answers);
  const won = answers.filter(({ status }) => status >= 200 && status < 400);
  must(won.length <= 1, `more than one succeeded: ${seen}`);
  must(!answers.some(({ status }) => status === 500), `a fault: ${seen}`);
  if (answers.some(isInterrupted)) throw new Interrupted(seen);
  must(won.length === 1, `none succeeded: ${seen}`);
  return { winner: answers.indexOf(won[0]), answer: won[0], seen };
}
