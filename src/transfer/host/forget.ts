import { cleanUpAfter } from '../../accounts/changes/lifecycle.js';
import { accountDocuments, fromStored } from '../../accounts/repository.js';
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
  await forgetImported(core, id);
  // Someone who only ever used the host's password has sessions, and no record.
  if (stored) await cleanUpAfter(core, fromStored(stored));
  else await core.apps.endSessions(id);
  return accountDocuments(core).remove(id);
}
