import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { totpCode } from '../../../src/testing/index.js';
import { type Answer, Browser, isInterrupted } from '../browser.js';
import type { Cluster } from '../cluster.js';
import { Person, STEP } from '../person.js';
import { statuses, volley } from '../race.js';
import { Interrupted, must, type Trial, times, undisturbed, until } from '../trial.js';
import { atSecondStep } from './single-use.js';

const WRONG_CODES = 500;
const FLOODERS = 200;
const ATTEMPTS_EACH = 50;
const SIGN_INS = 3;

/** Five failures are free, so six guesses need no wait. The waits then are 15 s, 30 s, 60 s… */
const guessesAllowedIn = (ms: number) => 6 + Math.floor(Math.log2(ms / 15_000 + 1));

async function wrongCodes(cluster: Cluster): Promise<string> {
  const person = await (await new Person(cluster).signUpWithPassword()).setUpApp();
  const browsers = await atSecondStep(person, 5);
  const right = [-1, 0, 1, 2, 3, 4].map((step) =>
    totpCode(person.appUri, Date.now() + step * STEP),
  );
  const shots = Array.from({ length: WRONG_CODES + right.length }, (_, n) => String(100_000 + n))
    .filter((code) => !right.includes(code))
    .slice(0, WRONG_CODES)
    .map((code, index) => browsers[index % browsers.length].aimPress('Verify', { code }));

  const started = Date.now();
  const answers = await volley(shots);
  const allowed = guessesAllowedIn(Date.now() - started);
  const { id: accountId } = await person.account();
  const failures = { accountId, type: 'sign-in-failed', limit: WRONG_CODES };
  const logged = (await cluster.core.store.events.list(failures)).items.length;
  const checked = Math.max(logged, answers.filter(({ status }) => status === 400).length);
  const seen = statuses(answers);
  must(checked <= allowed, `${checked} codes were checked, of ${allowed} allowed`);
  must(
    answers.every((answer) => [400, 429].includes(answer.status) || isInterrupted(answer)),
    seen,
  );
  if (checked === 0 || !answers.some(({ status }) => status === 429)) throw new Interrupted(seen);
  return `${checked} checked, of ${allowed} allowed: ${seen}`;
}

/** Each attempt has a login of its own, so the throttle holds none back. All go to one node. */
async function passwordFlood(cluster: Cluster): Promise<string> {
  const person = await new Person(cluster).signUpWithPasskey();
  const page = await new Browser(cluster).authorize();
  const [node] = cluster.nodes;
  const from = node.output().length;
  const refusals = () => node.output().slice(from).split('Too many passwords').length - 1;

  const answers: Answer[] = [];
  let flooding = true;
  const flood = times(FLOODERS, async () => {
    for (let sent = 0; flooding && sent < ATTEMPTS_EACH; sent += 1) {
      const typed = { login: randomUUID(), password: 'not the password of anybody' };
      const answer = await page.aimPress('Sign in', typed)(0);
      answers.push(answer);
      if (answer.status === 503) await sleep(1000);
    }
    flooding = false;
  });
  try {
    await until('a full queue', () => refusals() > 0 || !flooding);
    must(refusals() > 0, `the queue took all of ${answers.length} attempts`);
    for (let done = 0; done < SIGN_INS; done += 1) {
      const browser = await person.signInWithPasskey();
      await browser.tokensFor(browser.codeRequest());
    }
    must(flooding, 'the passkey sign-ins had to wait for the end of the flood');
  } finally {
    flooding = false;
    await flood;
  }
  must(
    answers.every((answer) => answer.status === 400 || isInterrupted(answer)),
    statuses(answers),
  );
  return `${refusals()} of ${answers.length} attempts turned away; ${SIGN_INS} of ${SIGN_INS} passkey sign-ins meanwhile`;
}

export function floodTrials(cluster: Cluster): Trial[] {
  return [
    {
      name: `${WRONG_CODES} parallel wrong codes`,
      mustHold: 'No more are checked than the throttle allows',
      run: () => undisturbed(() => wrongCodes(cluster)),
    },
    {
      name: `A flood of passwords, ${FLOODERS} at a time`,
      mustHold: 'The queue is bounded, and passkeys go on',
      run: () => undisturbed(() => passwordFlood(cluster)),
    },
  ];
}
