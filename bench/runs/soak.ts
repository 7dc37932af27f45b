import { openLanes } from '../driver/journeys.js';
import { type Figures, measureRound, medians } from '../measure.js';
import { printRatio, printTable, progress, record } from '../report.js';
import { startOurs } from '../subjects/ours.js';
import type { Run } from './run.js';

const STAGES = 10;

/** How far memory swings between collections, with no growth. */
const NOISE = 1.1;

/** One server, never restarted. A stage has several rounds, since memory swings with each GC. */
export const soak: Run = async (plan, store, own) => {
  const subject = await own(startOurs(store, { counting: plan.accounts }, plan.profile));

  return async () => {
    const lanes = await openLanes(subject, 'passkey', plan.concurrency);
    const count = Math.ceil(Number(plan.soak) / STAGES / plan.rounds);
    const rows = [];
    for (let stage = 1; stage <= STAGES; stage += 1) {
      const rounds: Figures[] = [];
      while (rounds.length < plan.rounds) rounds.push(await measureRound(subject, lanes, count));
      const signIns = stage * plan.rounds * count;
      progress(`${subject.name}: ${signIns} sign-ins`);
      record(plan, { subject: subject.name, signIns, rounds });
      const memory = rounds.map(({ serverMemory }) => serverMemory);
      rows.push({
        'Sign-ins': signIns,
        'Server (MiB)': medians(rounds).serverMemory,
        'Lowest (MiB)': Math.min(...memory),
        'Highest (MiB)': Math.max(...memory),
        'CPU with database (ms)': medians(rounds).totalCpu,
      });
    }
    printTable(subject.name, rows);
    const growth = rows[STAGES - 1]['Server (MiB)'] / rows[0]['Server (MiB)'];
    printRatio('Memory in the last stage against the first', [growth], 'most', NOISE);
  };
};
