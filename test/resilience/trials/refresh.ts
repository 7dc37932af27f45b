import { isInterrupted, OFFLINE, refreshWith } from '../browser.js';
import { type Cluster, REUSE_SECONDS } from '../cluster.js';
import { Person } from '../person.js';
import { copies, RACERS, race, statuses, volley } from '../race.js';
import { isDead, isInvalidGrant, newTokenIn, rotate, WINDOW, windowPassed } from '../refreshing.js';
import { Interrupted, must, type Trial, undisturbed } from '../trial.js';

async function refreshes(cluster: Cluster) {
  const browser = await (await new Person(cluster).signUpWithPasskey()).signInWithPasskey(OFFLINE);
  return copies(refreshWith(cluster, await browser.refreshToken()));
}

async function withWindow(cluster: Cluster): Promise<string> {
  const shots = await refreshes(cluster);
  const sentAt = Date.now();
  const answers = await volley(shots);
  const answeredAt = Date.now();
  if (answers.some(isInterrupted)) throw new Interrupted(statuses(answers));
  if (answeredAt - sentAt >= WINDOW && answers.some(isInvalidGrant)) {
    throw new Interrupted('the race took longer than the window');
  }
  must(
    answers.every(({ status }) => status === 200),
    `not all succeeded: ${statuses(answers)}`,
  );
  const [next, ...others] = new Set(answers.map(newTokenIn));
  must(others.length === 0, `the chain forked into ${others.length + 1}`);
  const newest = await rotate(cluster, next);

  await windowPassed(answeredAt);
  const late = await volley(shots);
  if (late.some(isInterrupted)) throw new Interrupted(statuses(late));
  must(late.every(isInvalidGrant), `a late reuse was not refused: ${statuses(late)}`);
  must(await isDead(cluster, newest), 'the grant outlived a late reuse');
  return `${statuses(answers)} with one new token; after ${REUSE_SECONDS} s, ${statuses(late)}`;
}

async function withoutWindow(cluster: Cluster): Promise<string> {
  const { answer, seen } = await race(await refreshes(cluster));
  must(await isDead(cluster, newTokenIn(answer)), 'the grant outlived a reuse');
  return seen;
}

/** @param startStrict - Starts nodes that have no window. They run only for their own trial. */
export function refreshTrials(cluster: Cluster, startStrict: () => Promise<Cluster>): Trial[] {
  const name = `${RACERS} parallel uses of one refresh token`;
  return [
    {
      name,
      mustHold: 'All get the same new one, which works. A late reuse ends the grant',
      run: () => undisturbed(() => withWindow(cluster)),
    },
    {
      name: `${name}, with no reuse window`,
      mustHold: 'Exactly one succeeds, and the grant ends',
      async run() {
        const strict = await startStrict();
        return undisturbed(() => withoutWindow(strict)).finally(strict.stop);
      },
    },
  ];
}
