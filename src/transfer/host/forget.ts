import { newAccount } from '../../accounts/account.js';
import { cleanUpAfter } from '../../accounts/changes/lifecycle.js';
import { withdrawAdminLinks } from '../../accounts/links.js';
import { accountDocuments, fromStored } from '../../accounts/repository.js';
import { forgetFailures } from '../../accounts/sign-in/throttle.js';
import { refusedError } from '../../admin/operation/refusal-text.js';
import type { MountedCore } from '../../core/apps.js';
import { refuse } from '../../outcomes/outcome.js';
import { forgetImported } from './imported.js';

/**
 * The person is gone already, so being a tenant's last admin does not hold them. The record goes
 * last, so that a call which was cut short can be repeated.
 */
export async function forgetPerson(core: MountedCore, id: string): Promise<boolean> {
  if (typeof id !== 'string')
    throw refusedError(refuse('invalid', { field: 'id', problem: 'give it as text' }));
  // They would go on signing in, with a password alone.
  if (await core.directory?.findById(id)) throw refusedError(refuse('still-in-directory'));
  const stored = await accountDocuments(core).get(id);
  // Some hosts give an ID out again, though they should not.
  await Promise.all([forgetImported(core, id), withdrawAdminLinks(core, id)]);
  if (stored) {
    await cleanUpAfter(core, fromStored(stored));
  } else {
    // Someone who only ever used the host's password has sessions and wrong guesses, and no record.
    const unstored = newAccount({ id, login: '', origin: 'directory', createdAt: core.clock() });
    await Promise.all([core.apps.endSessions(id), forgetFailures(core, unstored)]);
  }
  return accountDocuments(core).remove(id);
}
