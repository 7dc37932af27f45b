import { expect, test } from 'vitest';
import { requireNewProvider } from '../../src/server/provider/provider-version.js';

const { TEST_PROVIDER } = process.env;

test.runIf(TEST_PROVIDER)('the ready server says which version it needs', async () => {
  const { startServer } = await import('../../src/server/start-server.js');
  await expect(startServer({}, console)).rejects.toMatchObject({
    name: 'SetupError',
    message: expect.stringContaining(`needs 9.16.1 or later, and found ${TEST_PROVIDER}.`),
  });
});

test.skipIf(TEST_PROVIDER)('the ready server takes the newest version', () => {
  expect(requireNewProvider).not.toThrow();
});
