import { type JourneyName, openLanes } from './driver/journeys.js';
import { drive, type Figures, measureRound, medians } from './measure.js';
import type { Plan } from './plan.js';
import { progress, record } from './report.js';
import type { Subject } from './subjects/subject.js';

/** In turns, since V8 drops compiled code in a process that is left idle for long. */
export async function warmUp(plan: Plan, subjects: Subject[], count: number): Promise<void> {
  progress(`warming ${subjects.map(({ name }) => name).join(' and ')} with ${count} sign-ins`);
  const opening = subjects.map((subject) => openLanes(subject, 'passkey', plan.concurrency));
  const lanesOfEach = await Promise.all(opening);
  for (let left = count; left > 0; left -= plan.signIns) {
    for (const lanes of lanesOfEach) await drive(lanes, Math.min(left, plan.signIns));
  }
}

/** After `--pause` from new processes, so that what is measured is the build as it is by then. */
export async function warmAfresh(plan: Plan, subjects: Subject[]): Promise<void> {
  if (plan.pause) for (const subject of subjects) await subject.restart();
  await warmUp(plan, subjects, plan.warmUp);
}

/** The subjects take turns, so that a change in the machine's speed reaches them alike. */
export async function alternate(
  plan: Plan,
  subjects: Subject[],
  journey: JourneyName,
): Promise<Map<Subject, Figures[]>> {
  progress(`measuring ${journey}`);
  // A password hash costs as much as several whole passkey sign-ins.
  const count = Math.ceil(plan.signIns / (journey === 'password and key' ? 10 : 1));
  const runs = [];
  for (const subject of subjects) {
    const lanes = await openLanes(subject, journey, plan.concurrency);
    // The warm-up has not been through all of this journey's code.
    await drive(lanes, count);
    runs.push({ subject, lanes, rounds: [] as Figures[] });
  }
  for (let round = 1; round <= plan.rounds; round += 1) {
    for (const { subject, lanes, rounds } of runs) {
      const figures = await measureRound(subject, lanes, count);
      record(plan, { subject: subject.name, journey, round, ...figures });
      rounds.push(figures);
    }
  }
  return new Map(runs.map(({ subject, rounds }) => [subject, rounds]));
}

export function columns(rounds: Figures[]) {
  const figures = medians(rounds);
  return {
    'Server CPU (ms)': figures.serverCpu,
    'With database (ms)': figures.totalCpu,
    'Per second': figures.perSecond,
    'p50 (ms)': figures.p50,
    'p99 (ms)': figures.p99,
    'Server (MiB)': figures.serverMemory,
    'Database (MiB)': figures.databaseMemory,
    Commands: figures.commands,
  };
}
