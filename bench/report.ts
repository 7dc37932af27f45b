import { appendFileSync } from 'node:fs';
import { loadavg } from 'node:os';
import { median } from './measure.js';
import type { Plan } from './plan.js';

type Row = Record<string, string | number>;

export function progress(text: string): void {
  console.error(`${new Date().toISOString().slice(11, 19)} ${text}`);
}

/** Written at once, so that a long run that is cut short leaves what it has measured. */
export function record({ out }: Plan, entry: object): void {
  const line = JSON.stringify({ at: new Date(), load: loadavg()[0], ...entry });
  if (out) appendFileSync(out, `${line}\n`);
}

function cell(value: string | number): string {
  if (typeof value === 'string') return value;
  if (Number.isNaN(value)) return '-';
  return value.toLocaleString('en', { maximumFractionDigits: value < 20 ? 2 : 0 });
}

/** As Markdown. A figure that a server does not have is `NaN`, and shows as a dash. */
export function printTable(title: string, rows: Row[]): void {
  const names = Object.keys(rows[0] ?? {});
  const lines = [names, names.map(() => '---'), ...rows.map((row) => Object.values(row).map(cell))];
  console.log(`\n${title}\n\n${lines.map((line) => `| ${line.join(' | ')} |`).join('\n')}`);
}

/** Judges the median. The range shows how far to trust it. */
export function printRatio(
  name: string,
  values: number[],
  bound: 'most' | 'least',
  target: number,
) {
  const ratio = median(values);
  const isMet = bound === 'most' ? ratio <= target : ratio >= target;
  const [low, high] = [Math.min(...values), Math.max(...values)].map((end) => end.toFixed(3));
  const range = values.length > 1 ? `, from ${low} to ${high}` : '';
  const verdict = `at ${bound} ${target}: ${isMet ? 'met' : 'missed'}`;
  console.log(`\n${name}: ${ratio.toFixed(3)}${range} (${verdict})`);
}
