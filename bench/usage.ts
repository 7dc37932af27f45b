import { readdirSync, readFileSync } from 'node:fs';

/** Linux reports CPU time in hundredths of a second, whatever its own clock does. */
const MS_PER_TICK = 10;

/** Empty for a process that has just ended. */
function readProc(pid: number | string, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

/** The fields of proc_pid_stat(5) that follow the command's name. */
function stat(pid: number | string): number[] {
  return readProc(pid, 'stat')
    .replace(/^.*\) /s, '')
    .split(' ')
    .map(Number);
}

/** PostgreSQL has a process for each connection. */
function withChildren(pid: number): number[] {
  const pids = readdirSync('/proc').map(Number).filter(Boolean);
  return [pid, ...pids.filter((other) => stat(other)[1] === pid)];
}

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** User and system time of all threads and children, those that have ended included. */
export function cpuMs(pid: number | undefined): number {
  if (pid === undefined) return 0;
  return sum(withChildren(pid).flatMap((member) => stat(member).slice(11, 15))) * MS_PER_TICK;
}

/** `Rss` is all that is resident. `Pss` counts memory that the processes share only once. */
export function memoryMb(pid: number | undefined, measure: 'Rss' | 'Pss'): number {
  if (pid === undefined) return 0;
  const line = new RegExp(`^${measure}: +(\\d+) kB`, 'm');
  const kb = (member: number) => Number(line.exec(readProc(member, 'smaps_rollup'))?.[1] ?? 0);
  return sum(withChildren(pid).map(kb)) / 1024;
}
