import { once } from 'node:events';
import { cpus } from 'node:os';
import { endProcesses } from '../test/support/server-process.js';
import { readPlan } from './plan.js';
import { progress } from './report.js';
import { compare } from './runs/compare.js';
import { manyAccounts } from './runs/many-accounts.js';
import type { Own } from './runs/run.js';
import { soak } from './runs/soak.js';
import type { Subject } from './subjects/subject.js';

const plan = readPlan();
const run = plan.soak ? soak : plan.manyAccounts ? manyAccounts : compare;

const subjects: Subject[] = [];
const own: Own = async (starting) => {
  const subject = await starting;
  subjects.push(subject);
  progress(`started ${subject.name}`);
  return subject;
};

async function stopAll(): Promise<void> {
  await Promise.all(subjects.splice(0).map((subject) => subject.stop()));
  await endProcesses();
}
let interrupted: Promise<never> | undefined;
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, () => {
    interrupted = stopAll().then(() => process.exit(1));
  });
}

console.log(`${cpus().length} cores of ${cpus()[0]?.model}, Node ${process.version}`);
for (const store of plan.store) {
  try {
    const measure = await run(plan, store, own);
    if (plan.pause) {
      progress('press Enter to go on');
      await once(process.stdin.resume(), 'data');
      process.stdin.pause();
    }
    await measure();
  } finally {
    // The journeys under way fail once their server is gone, which is no fault to report.
    await interrupted;
    await stopAll();
  }
}
