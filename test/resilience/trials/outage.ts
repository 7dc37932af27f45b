import type { Mongod, ReplicaSet } from '../../support/mongod.js';
import { answerTo, Browser, OFFLINE, refreshWith, type Shot } from '../browser.js';
import type { Cluster } from '../cluster.js';
import { Person } from '../person.js';
import { statuses, volley } from '../race.js';
import { must, type Trial, times, undisturbed } from '../trial.js';

/** The store gives up after 3 s, and the driver by itself after 30. The rest is for a busy machine. */
const QUICK = 15_000;

interface Outage {
  begin(member: Mongod): unknown;
  end(member: Mongod): unknown;
}

const OUTAGES: Record<string, Outage> = {
  hangs: { begin: (member) => member.pause(), end: (member) => member.resume() },
  'is killed': { begin: (member) => member.kill(), end: (member) => member.restart() },
};

/** Requests that would each succeed, if the database were there. */
async function waysIn(cluster: Cluster) {
  const person = await new Person(cluster).signUpWithPasskey();
  const halfway = await new Browser(cluster).authorize();
  const answer = await halfway.credential('Sign in with a passkey', person.passkey);
  const pages = [
    new Browser(cluster).aim(halfway.authorization()),
    halfway.aimPress('Sign in with a passkey', answer),
    person.browser.aim(halfway.authorization()),
    person.browser.aim(`${cluster.issuer}/account`),
  ];
  const others = [
    (await person.signInWithPasskey()).codeRequest(),
    refreshWith(cluster, await (await person.signInWithPasskey(OFFLINE)).refreshToken()),
    halfway.aim(`${cluster.issuer}/readyz`),
  ];
  return { person, pages, others };
}

const atBothNodes = (shots: Shot[]) => volley(shots.flatMap((shot) => [shot, shot]));

async function sitOut(cluster: Cluster, { members }: ReplicaSet, outage: Outage): Promise<string> {
  const { person, pages, others } = await undisturbed(() => waysIn(cluster));
  await Promise.all(members.map(outage.begin));
  const started = Date.now();
  const [shown, told, alive] = await Promise.all([
    atBothNodes(pages),
    atBothNodes(others),
    times(2, (turn) => answerTo(cluster.at(turn, '/healthz'))),
  ]);
  const took = Date.now() - started;
  await Promise.all(members.map(outage.end));
  await cluster.ready();

  const answers = [...shown, ...told];
  must(
    answers.every(({ status }) => status === 503),
    `not all were 503: ${answers.map(({ status }) => status).join(' ')}`,
  );
  must(
    shown.every(({ body }) => body.includes('<h1')),
    'a browser got no page',
  );
  must(
    alive.every(({ status }) => status === 200),
    '/healthz failed',
  );
  must(took < QUICK, `the last answer took ${took} ms`);
  await undisturbed(async () => {
    const browser = await person.signInWithPasskey();
    await browser.tokensFor(browser.codeRequest());
  });
  return `${statuses(answers)} within ${(took / 1000).toFixed(1)} s; then the same processes sign in`;
}

export function outageTrials(cluster: Cluster, replicaSet: ReplicaSet): Trial[] {
  return Object.entries(OUTAGES).map(([what, outage]) => ({
    name: `The whole replica set ${what}`,
    mustHold: 'A quick 503, `/readyz` fails, nobody gets in, it recovers',
    run: () => sitOut(cluster, replicaSet, outage),
  }));
}
