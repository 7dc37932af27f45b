import type { MountedCore } from '../../core/apps.js';
import type { Core } from '../../core/core.js';
import { recordEvent } from '../../events/record-event.js';
import { keyId } from '../../factors/webauthn/key-factor.js';
import type { Outcome } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';
import { recent, without } from '../../policy/changes.js';
import type { Evidence } from '../../policy/factors.js';
import type { Standing } from '../../policy/rules.js';
import type { Joining, Reclaiming } from '../../policy/tenants-word.js';
import { ownWords, reclaiming } from '../../policy/tenants-word.js';
import type { Account } from '../account.js';
import { wordsOn } from '../account.js';
import { announceFactor } from '../notices.js';
import { updateAccount } from '../repository.js';
import { livingProofs, standingOf } from '../standing.js';
import type { Added, Addition } from './additions.js';
import { codesAddition } from './additions.js';
import { announceEmailRemoved, mailVerification } from './email.js';
import { bySignIn, keepingOnly } from './factor-changes.js';

export interface Reclaim extends Reclaiming {
  /** The login, where it is a verified address that has to be verified again. */
  unverified?: string;
  /** Any other address may be a mailbox of the admin's, which the owner could be led to verify. */
  dropped: string[];
}

/** Whoever got in on a tenant's word could add more, so all that came since is in doubt. */
export function reclaimOf(
  core: Pick<Core, 'directory'>,
  account: Account,
  standing: Standing,
  proofs: readonly Evidence[],
): Reclaim {
  const since = Math.min(...wordsOn(account).map((word) => word.since));
  const { login, password, totp, keys, email, emailProvedAt = account.createdAt } = account;
  const ids = [password, totp, ...keys.map((key) => ({ ...key, id: keyId(key.id) }))].flatMap(
    (stored) => (stored && stored.createdAt >= since ? stored.id : []),
  );
  const doubted = standing.factors.filter(({ factorId = '' }) => ids.includes(factorId));
  const proved = emailProvedAt >= since ? email : undefined;
  const addresses = core.directory ? [] : [proved, account.pendingEmail];
  return {
    ...reclaiming(standing, doubted, livingProofs(account, proofs)),
    unverified: addresses[0] === login ? login : undefined,
    dropped: addresses.flatMap((address) => (address && address !== login ? address : [])),
  };
}

function reclaimed(account: Account, standing: Standing, plan: Reclaim): Account {
  const rest = plan.unproved.reduce(
    (left, { method, factorId }) => without(left, method, factorId),
    standing.factors,
  );
  const kept = (address?: string) =>
    address && plan.dropped.includes(address) ? undefined : address;
  return {
    ...keepingOnly(account, rest),
    email: plan.unverified ? undefined : kept(account.email),
    pendingEmail: plan.unverified ?? kept(account.pendingEmail),
  };
}

export interface Owner {
  /** Those of the browser in which the owner does this. */
  proofs: readonly Evidence[];
  session: string;
  password?: Addition;
  joining: Joining;
}

/** One write takes out all that a tenant's admin could still hold, and signs other browsers out. */
export async function reclaimAccount(
  core: MountedCore,
  account: Account,
  { proofs, session, password, joining }: Owner,
): Promise<Outcome<Added>> {
  const codes = codesAddition(core);
  let done: Reclaim = { newPassword: false, unproved: [], dropped: [] };
  const saved = await updateAccount(core, account, async (current) => {
    const standing = await standingOf(core, current);
    const notNow = await bySignIn(core, proofs, { action: 'manage' })(current);
    if (notNow) return notNow;
    done = reclaimOf(core, current, standing, proofs);
    if (done.refusal) return refuse('prove-one-first');
    if (done.newPassword && !password) return refuse('changed-meanwhile');
    const kept = {
      ...reclaimed(current, standing, done),
      tenantsWords: ownWords(wordsOn(current), joining),
    };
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
  if (!saved.account.email) await announceEmailRemoved(core, account);
  if (done.unverified) await mailVerification(core, saved.account);
  await recordEvent(core, 'account-reclaimed', saved, {});
  return { ...saved, codes: saved.account.recoveryCodes && codes.codes };
}
