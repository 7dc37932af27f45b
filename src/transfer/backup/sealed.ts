import { SIGNING_KEYS } from '../../oidc/tokens/signing-keys.js';
import type { Keyring } from '../../secrets/keyring.js';
import type { Line } from './format.js';

/** Whether the keyring opens all that is encrypted in the line. */
export function opens(keyring: Keyring, line: Line): boolean {
  const open = (purpose: string, sealed: string | undefined): boolean =>
    sealed === undefined || keyring.open(purpose, sealed) !== undefined;
  switch (line.type) {
    case 'signing-keys':
      return line.data.every(({ sealed }) => open(SIGNING_KEYS, sealed));
    case 'client':
      return open('client-secret', line.data.secret);
    case 'account':
      return open('totp', line.data.totp?.secret);
    default:
      return true;
  }
}
