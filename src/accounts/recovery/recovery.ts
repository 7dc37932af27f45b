import type { MountedCore } from '../../core/apps.js';
import type { Core } from '../../core/core.js';
import { recordEvent } from '../../events/record-event.js';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import type { Evidence } from '../../policy/factors.js';
import { bindable, OWN_PROOFS, type RecoveryProof } from '../../policy/recovery.js';
import { targetHolds } from '../../policy/rights.js';
import type { GivenProof } from '../../policy/tenants-word.js';
import { tenantLinkProof, vouchingTenants } from '../../policy/tenants-word.js';
import { MINUTE } from '../../runtime/clock.js';
import type { Account, Claimant, Membership } from '../account.js';
import { wordsOn } from '../account.js';
import type { Added, Addition } from '../changes/additions.js';
import { addFactor, type Guard } from '../changes/factor-changes.js';
import { issuerStands } from '../issuers.js';
import { type Link, linkDocuments, mailLink } from '../links.js';
import { notify } from '../notices.js';
import { forgetFailures } from '../sign-in/throttle.js';
import { type AccountStanding, livingProofs, standingOf } from '../standing.js';

/** Time enough to go and find the second proof. */
export const PROOF_LIFE = 30 * MINUTE;

export type RecoveryLink = Extract<Link, { purpose: 'recovery-link' | 'admin-link' }>;

/** What one browser has shown in order to recover one account. */
export interface Recovery {
  evidence: Evidence[];
  /** `id`: that of an admin's link, which counts only while it is not withdrawn. */
  links: (RecoveryLink & { at: number; id?: string })[];
}

/** In the background, so that the answer takes the same time whether or not a mail goes out. */
export function mailRecoveryLink(core: Core, { account }: Claimant): void {
  if (!account?.email || account.suspended) return;
  const link = { purpose: 'recovery-link', accountId: account.id, address: account.email } as const;
  core.background.run('mail (recovery-link)', () => mailLink(core, link, account.login));
}

/** A link is judged by its account and its issuer as they are now, not as they were. */
export async function linkProof(
  core: Core,
  account: Account,
  standing: AccountStanding,
  link: RecoveryLink,
): Promise<GivenProof | undefined> {
  if (link.accountId !== account.id || link.issuedAt < (account.signedOutAt ?? 0)) return undefined;
  if (link.purpose === 'recovery-link') {
    return link.address === account.email ? { proof: 'mail-link' } : undefined;
  }
  const { tenant, listedIn = tenant, issuedAt } = link;
  if (listedIn !== undefined && !targetHolds(account, listedIn, issuedAt)) return undefined;
  const proof = tenant === undefined ? 'sole-admin-link' : tenantLinkProof(standing, tenant);
  return proof && (await issuerStands(core, link)) ? { proof, tenant } : undefined;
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

export async function givenProofs(
  core: Core,
  account: Account,
  standing: AccountStanding,
  recovery: Recovery,
): Promise<GivenProof[]> {
  if (account.suspended) return [];
  const evidence = recoveryEvidence(account, recovery, standing.now);
  const used = OWN_PROOFS.filter((proof) => evidence.some(({ method }) => method === proof));
  const opened = await Promise.all(
    recovery.links
      .filter(({ at }) => standing.now - at <= PROOF_LIFE)
      .map(async (link) => {
        const withdrawn = link.id !== undefined && !(await linkDocuments(core).get(link.id));
        return withdrawn ? undefined : linkProof(core, account, standing, link);
      }),
  );
  return [...used.map((proof) => ({ proof })), ...opened.flatMap((given) => given ?? [])];
}

export function kindsOf(given: readonly GivenProof[]): RecoveryProof[] {
  return [...new Set(given.map(({ proof }) => proof))];
}

/** The memberships that go on hold when these tenants' links are counted. */
export function toHold({ memberships }: Account, vouching: readonly string[]): Membership[] {
  return memberships.filter(({ tenant }) => vouching.length > 0 && !vouching.includes(tenant));
}

function onWordOf(account: Account, vouching: readonly string[], since: number): Partial<Account> {
  const held = toHold(account, vouching);
  const before = wordsOn(account);
  const renewed = vouching.map((tenant) => ({
    tenant,
    since: before.find((word) => word.tenant === tenant)?.since ?? since,
  }));
  return {
    memberships: account.memberships.map((seat) =>
      held.includes(seat) ? { ...seat, onHold: true } : seat,
    ),
    tenantsWords: [...before.filter(({ tenant }) => !vouching.includes(tenant)), ...renewed],
  };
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
  let vouching: string[] = [];
  const guard: Guard = async (current) => {
    const standing = await standingOf(core, current);
    const given = await givenProofs(core, current, standing, recovery);
    proofs = kindsOf(given);
    const bound = bindable(standing, proofs).find((method) => method === addition.method);
    if (!bound) return refuse('recovery-incomplete');
    vouching = vouchingTenants(standing, given, bound);
    return undefined;
  };
  const signedOutAt = core.clock();
  const added = await addFactor(core, account, addition, guard, (current) => ({
    ...onWordOf(current, vouching, addition.proof?.at ?? 0),
    signedOutAt,
    rememberedBrowsers: undefined,
  }));
  if (!added.ok) return added;

  await Promise.all(recovery.links.map(({ id }) => id && linkDocuments(core).remove(id)));
  await forgetFailures(core, account);
  await core.apps.endSessions(account.id, { keepSession });
  notify(core, added.account, 'recovered');
  await recordEvent(core, 'recovered', added, { proofs: proofs.join(' '), bound: addition.method });
  for (const { tenant } of toHold(added.account, vouching)) {
    await recordEvent(core, 'member-held', { ...added, tenant }, {});
  }
  return added;
}
