import { defineConfig } from 'vitest/config';

/** `9.0` or `9.5` runs the tests on that oidc-provider, which package.json installs beside the newest. */
const { TEST_PROVIDER, NODE_OPTIONS = '' } = process.env;
const preload = new URL('test/support/other-provider.js', import.meta.url);
const otherProvider = {
  alias: { 'oidc-provider': `oidc-provider-${TEST_PROVIDER}` },
  env: { NODE_OPTIONS: `${NODE_OPTIONS} --import=${preload}` },
};

export default defineConfig({
  test: {
    ...(TEST_PROVIDER ? otherProvider : {}),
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
