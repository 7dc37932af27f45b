import { type Core, type Linker, urlOf } from '../../core/core.js';
import { recordEvent } from '../../events/record-event.js';
import { mayMailLink, sendMail } from '../../mail/send-mail.js';
import { type Outcome, type Refusal, refuse } from '../../outcomes/outcome.js';
import { mayAccept } from '../../policy/rights.js';
import type { Role } from '../../policy/tenant-policy.js';
import { mustReclaim } from '../../policy/tenants-word.js';
import { HOUR, instant } from '../../runtime/clock.js';
import { digest, randomToken } from '../../secrets/tokens.js';
import type { DocumentIndex, Documents } from '../../store/store.js';
import { findTenant, type Tenant } from '../../tenants/tenant.js';
import type { Account } from '../account.js';
import { asOperator, wordsOn } from '../account.js';
import type { Issued, Issuer } from '../issuers.js';
import { issuerStands } from '../issuers.js';
import { updateAccount } from '../repository.js';
import { INVITATION_LIFE } from './departures.js';
import { joinTenant, marksIn, unseenByTenants } from './membership.js';

/** Whoever holds the link may accept it. Stored under the token's digest, in its tenant's group. */
export type Invitation = { expiresAt: number; issuedAt?: number; issuer?: Issuer } & (
  | ({ tenant: string } & Invitee)
  | { role: 'operator'; tenant?: undefined; address?: undefined; mailOnly?: undefined }
);

export interface Invitee {
  role: Role;
  address?: string;
  /** Only the mailbox gets the link, which so proves the address. */
  mailOnly?: boolean;
}

const OPERATOR_INVITATION_LIFE = HOUR;

/** An older record has only its expiry. */
export function asIssued(invitation: Invitation): Issued {
  const life = invitation.role === 'operator' ? OPERATOR_INVITATION_LIFE : INVITATION_LIFE;
  return { ...invitation, issuedAt: invitation.issuedAt ?? invitation.expiresAt - life };
}

export interface IssuedInvitation {
  id: string;
  url: string;
  expiresAt: number;
}

export function invitationDocuments({ store }: Pick<Core, 'store'>): Documents<Invitation> {
  return store.documents<Invitation>('invitations');
}

function indexOf({ tenant, address, expiresAt }: Invitation): DocumentIndex {
  return { groups: tenant ? [tenant] : [], sortKey: address ?? '', expiresAt };
}

async function issue(
  core: Linker & Pick<Core, 'store' | 'clock'>,
  invitation: Invitation,
): Promise<IssuedInvitation> {
  const token = randomToken();
  const id = digest(token);
  await invitationDocuments(core).write(
    id,
    0,
    { ...invitation, issuedAt: instant(core.clock) },
    indexOf(invitation),
  );
  return { id, url: urlOf(core, `/passkeys/invitation/${token}`), expiresAt: invitation.expiresAt };
}

export function inviteOperator(
  core: Linker & Pick<Core, 'store' | 'clock'>,
  issuer?: Issuer,
): Promise<IssuedInvitation> {
  return issue(core, {
    role: 'operator',
    issuer,
    expiresAt: core.clock() + OPERATOR_INVITATION_LIFE,
  });
}

/** @param mailed - The address may be mailed now, as `mayMailInvitation` has said. */
export async function inviteMember(
  core: Core,
  { slug: tenant, name }: Tenant,
  { role, address, mailOnly }: Invitee,
  { issuer, mailed }: { issuer?: Issuer; mailed?: boolean } = {},
): Promise<IssuedInvitation> {
  const expiresAt = core.clock() + INVITATION_LIFE;
  const issued = await issue(core, { tenant, role, address, mailOnly, issuer, expiresAt });
  if (address && mailed) {
    sendMail(core, { kind: 'invitation', to: address, link: issued.url, values: { tenant: name } });
  }
  await recordEvent(
    core,
    'member-invited',
    { tenant },
    { role, address: address ?? '', invitation: issued.id },
  );
  return issued;
}

export async function withdrawInvitations(
  core: Pick<Core, 'store'>,
  tenant: string,
  address: string,
): Promise<void> {
  const documents = invitationDocuments(core);
  const { items } = await documents.list({ group: tenant, prefix: address, limit: 10 });
  const sent = items.filter(({ data }) => data.address === address);
  await Promise.all(sent.map(({ id }) => documents.remove(id)));
}

/** When a member loses a right. Their record says so too, but they could come with a new account. */
export async function withdrawInvitationsTo(
  core: Pick<Core, 'store'>,
  { login, email, memberships }: Account,
  only: string | undefined,
): Promise<void> {
  for (const { tenant, invitation } of memberships) {
    if (only !== undefined && tenant !== only) continue;
    for (const address of new Set([login, email, invitation?.address])) {
      if (address) await withdrawInvitations(core, tenant, address);
    }
  }
}

/** Counts the mail against its address. */
export async function mayMailInvitation(core: Core, address: string | undefined): Promise<boolean> {
  return Boolean(address && core.deliver && (await mayMailLink(core, address)));
}

/** Whether someone without an account can make one by a tenant's invitation. */
export function admitsNewcomers({ settings }: Pick<Core, 'settings'>): boolean {
  return settings.signUp !== 'closed';
}

export interface OpenInvitation {
  id: string;
  invitation: Invitation;
  tenant?: Tenant;
}

export async function readInvitation(
  core: Core,
  token: string | undefined,
): Promise<OpenInvitation | undefined> {
  const stored = token ? await invitationDocuments(core).get(digest(token)) : undefined;
  if (!stored || !(await issuerStands(core, asIssued(stored.data)))) return undefined;
  const { id, data: invitation } = stored;
  if (invitation.role === 'operator') return { id, invitation };
  const tenant = await findTenant(core, invitation.tenant);
  return tenant && { id, invitation, tenant };
}

/** Why this account may not accept it. `reclaim-first` is for the owner to mend. */
export function acceptanceRefusal(
  account: Account,
  { invitation, tenant }: OpenInvitation,
): Refusal | undefined {
  const given = { role: invitation.role, issuedAt: asIssued(invitation).issuedAt };
  if (!mayAccept(account, tenant && marksIn(account, tenant), given))
    return refuse('invitation-too-old');
  return mustReclaim(wordsOn(account), tenant) ? refuse('reclaim-first') : undefined;
}

/** Spends the invitation on the account that `admit` finds or makes. A refusal gives it back. */
export async function acceptInvitation<Admitted extends { account: Account }>(
  core: Core,
  open: OpenInvitation,
  admit: () => Promise<Outcome<Admitted>>,
): Promise<Outcome<Admitted>> {
  const { id, invitation } = open;
  const documents = invitationDocuments(core);
  if (!(await documents.remove(id))) return refuse('invitation-expired');
  const giveBack = async (refusal: Refusal): Promise<Refusal> => {
    await documents.write(id, 0, invitation, indexOf(invitation));
    return refusal;
  };
  const admitted = await admit();
  if (!admitted.ok) return giveBack(admitted);
  const granted = await grant(core, admitted.account, open);
  return granted.ok ? { ...admitted, account: granted.account } : giveBack(granted);
}

async function grant(
  core: Core,
  account: Account,
  open: OpenInvitation,
): Promise<Outcome<{ account: Account }>> {
  const { id, invitation } = open;
  const guard = (current: Account): Refusal | undefined => acceptanceRefusal(current, open);
  if (invitation.role !== 'operator') {
    const { tenant, role, address } = invitation;
    return joinTenant(core, account, tenant, role, { invitation: { id, address }, guard });
  }
  const saved = await updateAccount(
    core,
    account,
    (current): Account | Refusal => guard(current) ?? asOperator(current, instant(core.clock)),
  );
  if (saved.ok) await recordEvent(core, 'operator-added', unseenByTenants(saved.account), {});
  return saved;
}
