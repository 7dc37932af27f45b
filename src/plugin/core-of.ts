import type { MountedCore } from '../core/apps.js';
import type { Passkeys } from './passkeys.js';

const cores = new WeakMap<Passkeys, MountedCore>();

export function noteMounted(passkeys: Passkeys, core: MountedCore): void {
  cores.set(passkeys, core);
}

/** For the command line, which calls the same functions as the pages. It is not public. */
export function coreOf(passkeys: Passkeys): MountedCore {
  const core = cores.get(passkeys);
  if (!core) throw new TypeError('Expected the result of createPasskeys, mounted on a provider');
  return core;
}
