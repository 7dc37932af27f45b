import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // These need programs from elsewhere, and have a configuration of their own.
    exclude: ['test/interop/**'],
    globalSetup: 'test/support/global-setup.ts',
    setupFiles: 'test/support/file-setup.ts',
    maxWorkers: 2,
    // Loading and warming the libraries again for each file would take longer than the tests.
    isolate: false,
    // Both cores are busy, so threads that help with garbage only wait for each other.
    execArgv: ['--single-threaded-gc', '--max-semi-space-size=64'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
