import type { Account } from '../../accounts/account.js';
import { issueLink } from '../../accounts/links.js';
import { updateKeepingAnAdmin } from '../../accounts/memberships/last-admin.js';
import { isOwnedBy, membershipOf, withMembership } from '../../accounts/memberships/membership.js';
import { updateAccount } from '../../accounts/repository.js';
import { standingOf } from '../../accounts/standing.js';
import { recordEvent, type Subject } from '../../events/record-event.js';
import { type Outcome, type Refusal, refuse } from '../../outcomes/outcome.js';
import { dateOf, type ReachView, type RecoveryLinkView } from '../operation/answers.js';
import {
  type Acting,
  isOperator,
  isSelf,
  openAccount,
  type Target,
} from '../operation/authority.js';

/** In whose name an action is done, and how far it goes. Without a tenant it is the operator's. */
type Power = { reach: 'account'; tenant?: string } | { reach: 'membership'; tenant: string };

/** A tenant has power over a whole account only if it made it and the account is nowhere else. */
async function powerOver(
  acting: Acting,
  account: Account,
  { tenant }: Target,
): Promise<Outcome<Power>> {
  if (isOperator(acting)) return { ok: true, reach: 'account' };
  if (tenant === undefined || !membershipOf(account, tenant)) return refuse('no-such-member');
  const owned = isOwnedBy(account, await standingOf(acting.core, account), tenant);
  return { ok: true, reach: owned ? 'account' : 'membership', tenant };
}

/** The power is judged on the very record that is replaced. */
async function changeAccess(
  acting: Acting,
  target: Target,
  change: (current: Account, power: Power) => Account | Refusal,
): Promise<Outcome<ReachView & { subject: Subject }>> {
  const { core } = acting;
  const opened = await openAccount(acting, target);
  if (!opened.ok) return opened;
  let used: Power = { reach: 'account' };
  async function judged(current: Account): Promise<Account | Refusal> {
    const power = await powerOver(acting, current, target);
    if (!power.ok) return power;
    used = power;
    return change(current, power);
  }
  // The operator may have to stop a tenant's only admin, and can appoint another.
  const saved =
    target.tenant === undefined || isOperator(acting)
      ? await updateAccount(core, opened.account, judged)
      : await updateKeepingAnAdmin(core, opened.account, target.tenant, judged);
  if (!saved.ok) return saved;
  return { ok: true, reach: used.reach, subject: { account: saved.account, tenant: used.tenant } };
}

function signedOut(account: Account, power: Power, signedOutAt: number): Account {
  return power.reach === 'account'
    ? { ...account, signedOutAt, rememberedBrowsers: undefined }
    : withMembership(account, power.tenant, { signedOutAt });
}

function tellApps({ core }: Acting, { id, tenant }: Target, { reach }: ReachView): Promise<void> {
  return core.apps.endSessions(id, reach === 'membership' ? { tenant } : undefined);
}

export async function signOut(acting: Acting, target: Target): Promise<Outcome<ReachView>> {
  const { core } = acting;
  const changed = await changeAccess(acting, target, (current, power) =>
    signedOut(current, power, core.clock()),
  );
  if (!changed.ok) return changed;
  await tellApps(acting, target, changed);
  await recordEvent(core, 'signed-out-everywhere', changed.subject, {});
  return { ok: true, reach: changed.reach };
}

/** It also signs out, so that lifting it brings no old session back. */
export async function suspend(acting: Acting, target: Target): Promise<Outcome<ReachView>> {
  const { core } = acting;
  const changed = await changeAccess(acting, target, (current, power) => {
    if (isSelf(acting, current)) return refuse('not-yourself');
    const out = signedOut(current, power, core.clock());
    if (power.tenant === undefined) return { ...out, suspended: true, suspendedBy: undefined };
    const barred = withMembership(out, power.tenant, { suspended: true });
    // Suspending again must not turn the operator's suspension into one that the tenant can lift.
    if (power.reach === 'membership' || current.suspended) return barred;
    return { ...barred, suspended: true, suspendedBy: power.tenant };
  });
  if (!changed.ok) return changed;
  await tellApps(acting, target, changed);
  await recordEvent(core, 'suspended', changed.subject, { reach: changed.reach });
  return { ok: true, reach: changed.reach };
}

export async function liftSuspension(acting: Acting, target: Target): Promise<Outcome<ReachView>> {
  const changed = await changeAccess(acting, target, (current, power) => {
    if (current.suspended && power.tenant !== undefined && current.suspendedBy !== power.tenant) {
      return refuse('suspended-by-operator');
    }
    const lifted = { ...current, suspended: undefined, suspendedBy: undefined };
    const tenant = target.tenant ?? current.suspendedBy;
    return tenant === undefined ? lifted : withMembership(lifted, tenant, { suspended: undefined });
  });
  if (!changed.ok) return changed;
  await recordEvent(acting.core, 'unsuspended', changed.subject, { reach: changed.reach });
  return { ok: true, reach: changed.reach };
}

/** `standsAlone` is true of today. Recovery judges the link again at the moment it is used. */
export async function issueRecoveryLink(
  acting: Acting,
  target: Target,
): Promise<Outcome<RecoveryLinkView>> {
  const { core } = acting;
  const opened = await openAccount(acting, target, 'recent');
  if (!opened.ok) return opened;
  const { account } = opened;
  // It would get round the rules for changing one's own factors.
  if (isSelf(acting, account)) return refuse('not-yourself');
  if (account.suspended) return refuse('lift-suspension-first');
  const power = await powerOver(acting, account, target);
  if (!power.ok) return power;
  const { tenant, reach } = power;
  const link = await issueLink(core, { purpose: 'admin-link', accountId: account.id, tenant });
  await recordEvent(core, 'recovery-link-issued', { account, tenant }, {});
  const standsAlone = reach === 'account';
  return { ok: true, url: link.url, expiresAt: dateOf(link.expiresAt), standsAlone };
}
