import type { MountedCore } from '../../core/apps.js';
import type { Core } from '../../core/core.js';
import { recordEvent } from '../../events/record-event.js';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import type { Evidence } from '../../policy/factors.js';
import { bindable, OWN_PROOFS, type RecoveryProof } from '../../policy/recovery.js';
import { MINUTE } from '../../runtime/clock.js';
import type { Account, Claimant } from '../account.js';
import type { Added, Addition } from '../changes/additions.js';
import { addFactor, type Guard } from '../changes/factor-changes.js';
import { type Link, mailLink } from '../links.js';
import { isOwnedBy } from '../memberships/membership.js';
import { notify } from '../notices.js';
import { forgetFailures } from '../sign-in/throttle.js';
import { type AccountStanding, livingProofs, standingOf } from '../standing.js';

/** Time enough to go and find the second proof. */
const PROOF_LIFE = 30 * MINUTE;

export type RecoveryLink = Extract<Link, { purpose: 'recovery-link' | 'admin-link' }>;

/** What one browser has shown in order to recover one account. */
export interface Recovery {
  evidence: Evidence[];
  links: (RecoveryLink & { at: number })[];
}

/** In the background, so that the answer takes the same time whether or not a mail goes out. */
export function mailRecoveryLink(core: Core, { account }: Claimant): void {
  if (!account?.email || account.suspended) return;
  const link = { purpose: 'recovery-link', accountId: account.id, address: account.email } as const;
  core.background.run('mail (recovery-link)', () => mailLink(core, link, account.login));
}

/** A link is judged by the account as it is now, not as it was when the link was issued. */
export function linkProof(
  account: Account,
  standing: AccountStanding,
  link: RecoveryLink,
): RecoveryProof | undefined {
  if (link.accountId !== account.id || link.issuedAt < (account.signedOutAt ?? 0)) return undefined;
  if (link.purpose === 'recovery-link') {
    return link.address === account.email ? 'mail-link' : undefined;
  }
  if (link.tenant === undefined || isOwnedBy(account, standing, link.tenant)) {
    return 'sole-admin-link';
  }
  const member = account.memberships.some(
    ({ tenant, since }) => tenant === link.tenant && since <= link.issuedAt,
  );
  return member ? 'admin-link' : undefined;
}

/** A proof made by enrolling says nothing about who owned the account before. */
export function recoveryEvidence(
  account: Account,
  { evidence }: Recovery,
  now: number,
): Evidence[] {
  return livingProofs(account, evidence).filter(
    ({ at, enrolled, method }) => now - at <= PROOF_LIFE && !enrolled && method !== 'passkey',
  );
}

export function recoveryProofs(
  account: Account,
  standing: AccountStanding,
  recovery: Recovery,
): RecoveryProof[] {
  if (account.suspended) return [];
  const evidence = recoveryEvidence(account, recovery, standing.now);
  const used = OWN_PROOFS.filter((proof) => evidence.some(({ method }) => method === proof));
  const opened = recovery.links
    .filter(({ at }) => standing.now - at <= PROOF_LIFE)
    .flatMap((link) => linkProof(account, standing, link) ?? []);
  return [...new Set([...used, ...opened])];
}

/** Binds the new passkey or password. The same write voids every older proof and link. */
export async function completeRecovery(
  core: MountedCore,
  account: Account,
  recovery: Recovery,
  addition: Addition,
  keepSession: string | undefined,
): Promise<Outcome<Added>> {
  let proofs: RecoveryProof[] = [];
  const guard: Guard = async (current) => {
    const standing = await standingOf(core, current);
    proofs = recoveryProofs(current, standing, recovery);
    const allowed = bindable(standing, proofs).some((method) => method === addition.method);
    return allowed ? undefined : refuse('recovery-incomplete');
  };
  const added = await addFactor(core, account, addition, guard, {
    signedOutAt: core.clock(),
    rememberedBrowsers: undefined,
  });
  if (!added.ok) return added;

  await forgetFailures(core, account);
  await core.apps.endSessions(account.id, { keepSession });
  notify(core, added.account, 'recovered');
  await recordEvent(core, 'recovered', added, { proofs: proofs.join(' '), bound: addition.method });
  return added;
}
