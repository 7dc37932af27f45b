import type { MountedCore } from '../../core/apps.js';
import type { Core } from '../../core/core.js';
import { recordEvent } from '../../events/record-event.js';
import { keyId } from '../../factors/webauthn/key-factor.js';
import type { Outcome } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';
import { recent, without } from '../../policy/changes.js';
import type { Evidence } from '../../policy/factors.js';
import type { Standing } from '../../policy/rules.js';
import type { Reclaiming } from '../../policy/tenants-word.js';
import { reclaiming } from '../../policy/tenants-word.js';
import type { Account } from '../account.js';
import { wordsOn } from '../account.js';
import { announceFactor } from '../notices.js';
import { updateAccount } from '../repository.js';
import { livingProofs, standingOf } from '../standing.js';
import type { Added, Addition } from './additions.js';
import { codesAddition } from './additions.js';
import { mailVerification } from './email.js';
import { bySignIn, keepingOnly } from './factor-changes.js';

export interface Reclaim extends Reclaiming {
  /** A verified address that has to be verified again. */
  address?: string;
}

/** Whoever got in on a tenant's word could add more, so all that came since is in doubt. */
export function reclaimOf(
  core: Pick<Core, 'directory'>,
  account: Account,
  standing: Standing,
  proofs: readonly Evidence[],
): Reclaim {
  const since = Math.min(...wordsOn(account).map((word) => word.since));
  const { password, totp, keys, email, emailProvedAt = account.createdAt } = account;
  const ids = [password, totp, ...keys.map((key) => ({ ...key, id: keyId(key.id) }))].flatMap(
    (stored) => (stored && stored.createdAt >= since ? stored.id : []),
  );
  const doubted = standing.factors.filter(({ factorId = '' }) => ids.includes(factorId));
  const address = !core.directory && emailProvedAt >= since ? email : undefined;
  return { ...reclaiming(standing, doubted, livingProofs(account, proofs)), address };
}

function reclaimed(account: Account, standing: Standing, { unproved, address }: Reclaim): Account {
  const rest = unproved.reduce(
    (left, { method, factorId }) => without(left, method, factorId),
    standing.factors,
  );
  const unverified = address && { email: undefined, pendingEmail: address };
  return { ...keepingOnly(account, rest), ...unverified, tenantsWords: [] };
}

export interface Owner {
  /** Those of the browser in which the owner does this. */
  proofs: readonly Evidence[];
  session: string;
  password?: Addition;
}

/** One write takes out all that a tenant's admin could still hold, and signs other browsers out. */
export async function reclaimAccount(
  core: MountedCore,
  account: Account,
  { proofs, session, password }: Owner,
): Promise<Outcome<Added>> {
  const codes = codesAddition(core);
  let done: Reclaim = { newPassword: false, unproved: [] };
  const saved = await updateAccount(core, account, async (current) => {
    const standing = await standingOf(core, current);
    const notNow = await bySignIn(core, proofs, { action: 'manage' })(current);
    if (notNow) return notNow;
    done = reclaimOf(core, current, standing, proofs);
    if (done.refusal) return refuse('prove-one-first');
    if (done.newPassword && !password) return refuse('changed-meanwhile');
    const kept = reclaimed(current, standing, done);
    const signedOutAt = Math.min(
      ...recent(livingProofs(current, proofs), standing.now).map(({ at }) => at),
    );
    return { ...kept, ...password?.fields, ...(kept.recoveryCodes && codes.fields), signedOutAt };
  });
  if (!saved.ok) return saved;

  await core.apps.endSessions(account.id, { keepSession: session });
  // They go to the address that the account had, since it may have lost that too.
  for (const { method, factorId } of done.unproved) {
    const name = account.keys.find(({ id }) => keyId(id) === factorId)?.name;
    await announceFactor(core, account, 'factor-removed', method, name);
  }
  if (password) await announceFactor(core, account, 'factor-added', 'password');
  if (done.address) await mailVerification(core, saved.account);
  await recordEvent(core, 'account-reclaimed', saved, {});
  return { ...saved, codes: saved.account.recoveryCodes && codes.codes };
}
