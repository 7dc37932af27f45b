import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { run } from '../support/services.js';

const MAIN = fileURLToPath(new URL('../../bench/main.ts', import.meta.url));
const TINY = '--concurrency 2 --accounts 4 --warm-up 2 --rounds 1 --sign-ins 4 --starts 1';

async function bench(flags: string) {
  const args = ['--import', 'tsx', MAIN, ...`${TINY} ${flags}`.split(' ')];
  return (await run(process.execPath, args)).stdout;
}

describe.runIf(process.platform === 'linux')('the benchmark', { timeout: 240_000 }, () => {
  test('completes every journey, ours and the floor, on both stores', async () => {
    const report = await bench('--store sqlite mongodb');
    for (const store of ['SQLite', 'MongoDB']) {
      // A row for each of the server's journeys, and one for its start.
      expect(report.split(`| ours on ${store} |`).length - 1).toBe(6);
      expect(report.split(`| floor on ${store} |`).length - 1).toBe(4);
    }
    expect(report).toContain('Server CPU against the floor');
  });

  test('finds no collection scan in a passkey sign-in', async () => {
    const report = await bench('--store mongodb --many-accounts 50');
    expect(report).toMatch(/^\| ours on MongoDB, 50 accounts \|.*\| 0 \|$/m);
  });

  test('reports memory at each tenth of a soak', async () => {
    const report = await bench('--store sqlite --soak 20');
    const stages = [...report.matchAll(/^\| (\d+) \| \d+ \|/gm)].map(([, count]) => Number(count));
    expect(stages).toEqual([2, 4, 6, 8, 10, 12, 14, 16, 18, 20]);
    expect(report).toMatch(/^Memory in the last stage against the first: \d/m);
  });
});
