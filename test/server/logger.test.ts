import { expect, it } from 'vitest';
import { run } from '../support/services.js';

const LOGGER = new URL('../../dist/server/logger.js', import.meta.url);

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
