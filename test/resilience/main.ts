import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { type ReplicaSet, startReplicaSet } from '../support/mongod.js';
import { endProcesses, newFolder } from '../support/server-process.js';
import { type Cluster, startCluster } from './cluster.js';
import { must, type Trial, undisturbed } from './trial.js';
import { crashTrial } from './trials/crashes.js';
import { floodTrials } from './trials/floods.js';
import { outageTrials } from './trials/outage.js';
import { refreshTrials } from './trials/refresh.js';
import { ruleTrials } from './trials/rules.js';
import { singleUseTrials } from './trials/single-use.js';

const { values: flags } = parseArgs({
  options: { short: { type: 'boolean' }, only: { type: 'string', default: '' } },
});
const repeats = flags.short ? 1 : 20;

function quietLogs(clusters: Cluster[]): Trial {
  return {
    name: 'The logs of all of the above',
    mustHold: 'No request ends in a 500',
    async run() {
      const requests = clusters
        .flatMap(({ logs }) => logs())
        .filter(({ msg }) => msg === 'request');
      const failed = requests.filter(({ status }) => status === 500);
      must(requests.length > 0, 'no request was logged');
      must(failed.length === 0, `${failed.length} faults, the first at ${failed[0]?.path}`);
      return `${requests.length} requests`;
    },
  };
}

/** The primary stays away until another member has taken over with whatever had reached it. */
async function failOver(replicaSet: ReplicaSet): Promise<() => Promise<void>> {
  const primary = await replicaSet.primary();
  return async () => {
    await primary.kill();
    await replicaSet.primary();
    await primary.restart();
  };
}

/** Each attempt has a database of its own, which is empty. */
const startPair = (replicaSet: ReplicaSet, reuseSeconds?: number) =>
  undisturbed(() => startCluster(replicaSet.url(`auth_${Date.now()}`), 2, reuseSeconds));

function trialsOf(replicaSet: ReplicaSet, nodes: Cluster, sqlite: Cluster): Trial[] {
  const logged = [nodes, sqlite];
  async function startStrict(): Promise<Cluster> {
    const strict = await startPair(replicaSet, 0);
    logged.push(strict);
    return strict;
  }
  const trials = [
    ...ruleTrials(nodes, Math.max(repeats, 3)),
    ...singleUseTrials(nodes),
    ...refreshTrials(nodes, startStrict),
    ...floodTrials(nodes),
    crashTrial('a node', nodes, repeats, async (round) => () => nodes.crash(round % 2)),
    crashTrial('the primary', nodes, repeats, () => failOver(replicaSet)),
    crashTrial('a SQLite server', sqlite, repeats, async () => () => sqlite.crash(0)),
    ...outageTrials(nodes, replicaSet).slice(0, flags.short ? 1 : undefined),
  ].filter(({ name }) => name.includes(flags.only));
  return [...trials, quietLogs(logged)];
}

async function report(trials: Trial[]): Promise<boolean> {
  let allHeld = true;
  console.log('| Trial | Must hold | Result | Seen |\n|---|---|---|---|');
  for (const { name, mustHold, run } of trials) {
    const result = await run().then(
      (seen) => `held | ${seen}`,
      (error) => {
        allHeld = false;
        console.error(error);
        return `**FAILED** | ${error.message}`;
      },
    );
    console.log(`| ${name} | ${mustHold} | ${result} |`);
  }
  return allHeld;
}

const replicaSet = await startReplicaSet();
const cleanUp = () => Promise.all([endProcesses(), replicaSet.stop()]);
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, () => cleanUp().finally(() => process.exit(1)));
}
try {
  const clusters = await Promise.all([
    startPair(replicaSet),
    startCluster(`sqlite:${join(newFolder(), 'auth.db')}`, 1),
  ]);
  const allHeld = await report(trialsOf(replicaSet, ...clusters));
  await Promise.all(clusters.map((cluster) => cluster.stop()));
  console.log(`\n${allHeld ? 'All held' : 'FAILED'}, in ${Math.round(process.uptime())} s.`);
  process.exitCode = allHeld ? 0 : 1;
} catch (error) {
  console.error(error);
  process.exitCode = 1;
}
await cleanUp();
process.exit();
