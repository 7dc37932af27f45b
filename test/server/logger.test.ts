import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { endProcesses, newFolder } from '../support/server-process.js';
import { run } from '../support/services.js';

const LOGGER = new URL('../../dist/server/logger.js', import.meta.url);

afterAll(endProcesses);

it('a crash loses no line of the log, and changes no order', async () => {
  const program = `
    const logger = (await import('${LOGGER}')).createLogger({ log: { level: 'info' } });
    for (let i = 0; i < 200; i++) logger.info({ i }, 'grüße');
    throw new Error('a crash');`;
  const ended = await run(process.execPath, ['--input-type=module', '-e', program]).catch((e) => e);
  expect(ended.stderr).toContain('a crash');
  const lines = ended.stdout.trimEnd().split('\n');
  expect(lines.map((line) => JSON.parse(line).i)).toEqual([...Array(200).keys()]);
});

it('a log that is full ends nothing, is reported once, and catches up when there is room', async () => {
  const program = `
    const logger = (await import('${LOGGER}')).createLogger({ log: { level: 'info' } });
    for (const message of ['held back', 'also held back']) {
      logger.info(message);
      await new Promise(setImmediate);
    }
    (await import('node:fs')).ftruncateSync(1);
    logger.info('later');`;
  const file = join(newFolder(), 'log');
  writeFileSync(file, 'x'.repeat(4096));
  const limited = 'ulimit -f 4; exec "$0" --input-type=module -e "$1" >> "$2"';
  const { stderr } = await run('sh', ['-c', limited, process.execPath, program, file]);
  expect(stderr.match(/cannot write the log \(EFBIG\)/g)).toHaveLength(1);
  expect(readFileSync(file, 'utf8')).toMatch(/^.*"held back"}\n.*"also held back"}\n.*"later"}\n$/);
});
