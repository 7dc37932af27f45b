import type { Lane } from './driver/journeys.js';
import type { Subject } from './subjects/subject.js';
import { cpuMs, memoryMb } from './usage.js';

/** Times are in milliseconds and memory in MiB. CPU and commands are for one journey. */
export interface Figures {
  serverCpu: number;
  totalCpu: number;
  perSecond: number;
  p50: number;
  p99: number;
  serverMemory: number;
  databaseMemory: number;
  commands: number;
}

function percentile(values: number[], share: number): number {
  const sorted = values.toSorted((first, second) => first - second);
  return sorted[Math.ceil(share * sorted.length) - 1] ?? Number.NaN;
}

export const median = (values: number[]): number => percentile(values, 0.5);

export function medians(rounds: Figures[]): Figures {
  const figures = { ...rounds[0] };
  for (const name of Object.keys(figures) as (keyof Figures)[]) {
    figures[name] = median(rounds.map((round) => round[name]));
  }
  return figures;
}

/** Round by round, since neighbouring rounds share most of the machine's ups and downs. */
export function ratios(figure: keyof Figures, rounds: Figures[], against: Figures[]): number[] {
  return rounds.map((round, index) => round[figure] / against[index][figure]);
}

/** Resolves with how long each journey took. One failure ends the run. */
export async function drive(lanes: Lane[], count: number): Promise<number[]> {
  const durations: number[] = [];
  let left = count;
  async function keepBusy(lane: Lane): Promise<void> {
    while (left > 0) {
      left -= 1;
      const started = performance.now();
      await lane();
      durations.push(performance.now() - started);
    }
  }
  await Promise.all(lanes.map(keepBusy));
  return durations;
}

async function reading({ serverPid, database }: Subject) {
  const counters = await database.counters?.();
  return {
    commands: counters?.commands ?? Number.NaN,
    serverCpu: cpuMs(serverPid()),
    databaseCpu: cpuMs(database.pid),
  };
}

export async function measureRound(subject: Subject, lanes: Lane[], count: number) {
  const before = await reading(subject);
  const started = performance.now();
  const durations = await drive(lanes, count);
  const seconds = (performance.now() - started) / 1000;
  const after = await reading(subject);
  const used = (name: keyof typeof before): number => after[name] - before[name];
  return {
    serverCpu: used('serverCpu') / count,
    totalCpu: (used('serverCpu') + used('databaseCpu')) / count,
    perSecond: count / seconds,
    p50: median(durations),
    p99: percentile(durations, 0.99),
    serverMemory: memoryMb(subject.serverPid(), 'Rss'),
    databaseMemory: memoryMb(subject.database.pid, 'Pss'),
    commands: used('commands') / count,
  } satisfies Figures;
}
