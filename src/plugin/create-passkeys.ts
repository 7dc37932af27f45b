import { isKoaApplication } from '../oidc/internals/host/provider-version.js';
import { SetupError } from '../outcomes/errors.js';
import type { PasskeysOptions } from '../settings/options.js';
import type { Passkeys } from './passkeys.js';

/** Loaded on first use, since some of the libraries behind it print warnings or set globals. */
async function load(options: PasskeysOptions): Promise<Passkeys> {
  if (!(await isKoaApplication())) {
    throw new SetupError(
      'oidc-provider: the plugin works with 9.0.0 and every later 9.x; run `npm install oidc-provider@9`',
    );
  }
  const { assemble } = await import('./assemble.js');
  return assemble(options);
}

function notAwaited(): never {
  throw new SetupError('createPasskeys: it returns a promise; write `await createPasskeys(…)`');
}

/**
 * Makes the plugin. A wrong option rejects with a {@link SetupError} that names the fix.
 *
 * @example
 * ```ts
 * const store = await openStore('mongodb://localhost/auth');
 * const passkeys = await createPasskeys({ issuer, store, secrets: [secret] });
 * const provider = new Provider(issuer, passkeys.configure({ clients, jwks }));
 * passkeys.mount(provider);
 * provider.listen(3000);
 * ```
 */
export function createPasskeys(options: PasskeysOptions): Promise<Passkeys> {
  return Object.assign(load(options), { configure: notAwaited, mount: notAwaited });
}
