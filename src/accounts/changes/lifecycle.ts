import type { MountedCore } from '../../core/apps.js';
import type { Core } from '../../core/core.js';
import { noteFormerLogin } from '../../events/former-logins.js';
import { recordEvent } from '../../events/record-event.js';
import { type Outcome, type Refusal, refuse } from '../../outcomes/outcome.js';
import { administers } from '../../policy/rights.js';
import type { Account } from '../account.js';
import { inTurn, isLastAdmin, lastAdminRefusal } from '../memberships/last-admin.js';
import { notify } from '../notices.js';
import { accountDocuments, updateAccount } from '../repository.js';
import { forgetFailures } from '../sign-in/throttle.js';
import type { Guard } from './factor-changes.js';

/** The date on the account is what enforces it. Ending the sessions then tells the apps. */
export async function signOutEverywhere(
  core: MountedCore,
  account: Account,
  guard?: Guard,
): Promise<Outcome<{ account: Account }>> {
  const saved = await updateAccount(
    core,
    account,
    async (current) =>
      (await guard?.(current)) ?? {
        ...current,
        signedOutAt: core.clock(),
        rememberedBrowsers: undefined,
      },
  );
  if (!saved.ok) return saved;
  await core.apps.endSessions(account.id);
  await recordEvent(core, 'signed-out-everywhere', saved, {});
  return saved;
}

function removeRecord(
  core: Pick<Core, 'store' | 'clock'>,
  account: Account,
): Promise<Refusal | undefined> {
  const slugs = account.memberships.map(({ tenant }) => tenant);
  const administered = slugs.filter((tenant) => administers(account, tenant));
  return inTurn(core, administered, async () => {
    for (const tenant of administered) {
      if (await isLastAdmin(core, account, tenant)) return lastAdminRefusal(core, tenant);
    }
    const removed = await accountDocuments(core).remove(account.id, account.version);
    return removed ? undefined : refuse('changed-meanwhile');
  });
}

/** All that goes with an account but its record. Its events stay until they expire. */
export async function cleanUpAfter(core: MountedCore, account: Account): Promise<void> {
  await core.apps.endSessions(account.id);
  await forgetFailures(core, account);
  await noteFormerLogin(core, account.login, account.id);
  await recordEvent(core, 'account-deleted', { account }, {});
}

export async function deleteAccount(
  core: MountedCore,
  account: Account,
  guard?: Guard,
): Promise<Outcome<object>> {
  const refusal = (await guard?.(account)) ?? (await removeRecord(core, account));
  if (refusal) return refusal;
  await cleanUpAfter(core, account);
  notify(core, account, 'account-deleted');
  return { ok: true };
}
