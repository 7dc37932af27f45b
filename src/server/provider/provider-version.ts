import { providerVersion } from '../../oidc/internals/host/provider-version.js';
import { SetupError } from '../../outcomes/errors.js';

const OLDEST = '9.16.1';

/** The plugin does with less. The server relies on later rules for clients and outgoing requests. */
export function requireNewProvider(): void {
  const found = providerVersion();
  if (found.localeCompare(OLDEST, 'en', { numeric: true }) >= 0) return;
  throw new SetupError(
    `oidc-provider: the ready server needs ${OLDEST} or later, and found ${found}; install it in a folder of its own, or run \`npm install oidc-provider@9\``,
  );
}
