import { z } from 'zod';
import type { Account } from '../../accounts/account.js';
import { withdrawInvitationsTo } from '../../accounts/memberships/invitations.js';
import { updateKeepingAnAdmin } from '../../accounts/memberships/last-admin.js';
import { withMembership } from '../../accounts/memberships/membership.js';
import { updateAccount } from '../../accounts/repository.js';
import type { Subject } from '../../events/record-event.js';
import { recordEvent } from '../../events/record-event.js';
import type { Outcome, Refusal } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';
import { instant } from '../../runtime/clock.js';
import { isOperator, isSelf } from '../operation/authority.js';
import { operation } from '../operation/operation.js';
import type { OnPerson, Power } from './power.js';
import { powerOver } from './power.js';

const reachView = z.object({ reach: z.enum(['account', 'membership']) });

type ReachView = z.output<typeof reachView>;

/** The power is judged on the very record that is replaced. */
async function changeAccess(
  work: OnPerson,
  change: (current: Account, power: Power) => Account | Refusal,
): Promise<Outcome<ReachView & { subject: Subject }>> {
  const { core, account, tenant } = work;
  let used: Power = { reach: 'account' };
  async function judged(current: Account): Promise<Account | Refusal> {
    const power = await powerOver(work, current);
    if (!power.ok) return power;
    used = power;
    return change(current, power);
  }
  // The operator may have to stop a tenant's only admin, and can appoint another.
  const saved =
    tenant === undefined || isOperator(work)
      ? await updateAccount(core, account, judged)
      : await updateKeepingAnAdmin(core, account, tenant.slug, judged);
  if (!saved.ok) return saved;
  return { ok: true, reach: used.reach, subject: { account: saved.account, tenant: used.tenant } };
}

function signedOut(account: Account, power: Power, signedOutAt: number): Account {
  return power.reach === 'account'
    ? { ...account, signedOutAt, rememberedBrowsers: undefined }
    : withMembership(account, power.tenant, { signedOutAt });
}

function tellApps({ core, account, tenant }: OnPerson, { reach }: ReachView): Promise<void> {
  return core.apps.endSessions(
    account.id,
    reach === 'membership' ? { tenant: tenant?.slug } : undefined,
  );
}

async function signOut(work: OnPerson): Promise<Outcome<ReachView>> {
  const { core } = work;
  const changed = await changeAccess(work, (current, power) =>
    signedOut(current, power, core.clock()),
  );
  if (!changed.ok) return changed;
  await tellApps(work, changed);
  await recordEvent(core, 'signed-out-everywhere', changed.subject, {});
  return { ok: true, reach: changed.reach };
}

/** It also signs out, so that lifting it brings no old session back. */
async function suspend(work: OnPerson): Promise<Outcome<ReachView>> {
  const { core } = work;
  const changed = await changeAccess(work, (current, power) => {
    if (isSelf(work, current)) return refuse('not-yourself');
    const barredAt = instant(core.clock);
    const suspendedAt = Math.floor(barredAt);
    const out = power.reach === 'account' ? signedOut(current, power, suspendedAt) : current;
    if (power.tenant === undefined)
      return { ...out, suspended: true, suspendedBy: undefined, barredAt };
    const barred = withMembership(out, power.tenant, { suspended: true, barredAt, suspendedAt });
    // Suspending again must not turn the operator's suspension into one that the tenant can lift.
    if (power.reach === 'membership' || current.suspended) return barred;
    return { ...barred, suspended: true, suspendedBy: power.tenant };
  });
  if (!changed.ok) return changed;
  await tellApps(work, changed);
  await withdrawInvitationsTo(core, work.account, changed.subject.tenant);
  await recordEvent(core, 'suspended', changed.subject, { reach: changed.reach });
  return { ok: true, reach: changed.reach };
}

async function liftSuspension(work: OnPerson): Promise<Outcome<ReachView>> {
  const changed = await changeAccess(work, (current, power) => {
    if (current.suspended && power.tenant !== undefined && current.suspendedBy !== power.tenant) {
      return refuse('suspended-by-operator');
    }
    const lifted = { ...current, suspended: undefined, suspendedBy: undefined };
    const tenant = work.tenant?.slug ?? current.suspendedBy;
    if (tenant === undefined) return lifted;
    const departures = current.departures?.map((left) =>
      left.tenant === tenant ? { ...left, suspended: undefined } : left,
    );
    return withMembership({ ...lifted, departures }, tenant, { suspended: undefined });
  });
  if (!changed.ok) return changed;
  await recordEvent(work.core, 'unsuspended', changed.subject, { reach: changed.reach });
  return { ok: true, reach: changed.reach };
}

export const signOutMember = operation({
  name: 'signOutMember',
  summary: 'Sign a member out everywhere',
  right: 'admin',
  on: 'member',
  answer: reachView,
  route: 'POST /tenants/:slug/members/:id/sign-out',
  command: { usage: 'tenant sign-out <slug> <user>' },
  perform: signOut,
});

export const suspendMember = operation({
  name: 'suspendMember',
  summary: 'Suspend a member',
  right: 'admin',
  on: 'member',
  lapsedTokenMay: true,
  answer: reachView,
  route: 'PUT /tenants/:slug/members/:id/suspension',
  command: { usage: 'tenant suspend <slug> <user>' },
  perform: suspend,
});

export const liftMemberSuspension = operation({
  name: 'liftMemberSuspension',
  summary: "Lift a member's suspension, or a former member's",
  right: 'admin',
  on: 'member',
  orBarred: true,
  answer: reachView,
  route: 'DELETE /tenants/:slug/members/:id/suspension',
  command: { usage: 'tenant lift <slug> <user>' },
  perform: liftSuspension,
});

export const signOutAccount = operation({
  name: 'signOutAccount',
  summary: "End an account's sessions and refresh tokens",
  right: 'operator',
  on: 'account',
  answer: reachView,
  route: 'POST /accounts/:id/sign-out',
  command: { usage: 'user sign-out <user>', says: () => 'Signed out everywhere.' },
  perform: signOut,
});

export const suspendAccount = operation({
  name: 'suspendAccount',
  summary: 'Sign an account out, and keep it out',
  right: 'operator',
  on: 'account',
  answer: reachView,
  route: 'PUT /accounts/:id/suspension',
  command: { usage: 'user suspend <user>', says: () => 'Suspended.' },
  perform: suspend,
});

export const liftAccountSuspension = operation({
  name: 'liftAccountSuspension',
  summary: "Lift an account's suspension",
  right: 'operator',
  on: 'account',
  answer: reachView,
  route: 'DELETE /accounts/:id/suspension',
  command: { usage: 'user lift <user>', says: () => 'The suspension is lifted.' },
  perform: liftSuspension,
});
