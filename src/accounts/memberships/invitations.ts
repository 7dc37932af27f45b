import { type Core, urlOf } from '../../core/core.js';
import { recordEvent } from '../../events/record-event.js';
import { mayMailLink, sendMail } from '../../mail/send-mail.js';
import { type Outcome, type Refusal, refuse } from '../../outcomes/outcome.js';
import type { Role } from '../../policy/tenant-policy.js';
import { DAY, HOUR } from '../../runtime/clock.js';
import { digest, randomToken } from '../../secrets/tokens.js';
import type { DocumentIndex, Documents } from '../../store/store.js';
import { findTenant, type Tenant } from '../../tenants/tenant.js';
import type { Account } from '../account.js';
import { updateAccount } from '../repository.js';
import { joinTenant, unseenByTenants } from './membership.js';

/** Whoever holds the link may accept it. Stored under the token's digest, in its tenant's group. */
export type Invitation = { expiresAt: number } & (
  | { role: Role; tenant: string; address?: string }
  | { role: 'operator'; tenant?: undefined; address?: undefined }
);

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
  core: Pick<Core, 'settings' | 'store'>,
  invitation: Invitation,
): Promise<IssuedInvitation> {
  const token = randomToken();
  const id = digest(token);
  await invitationDocuments(core).write(id, 0, invitation, indexOf(invitation));
  return { id, url: urlOf(core, `/passkeys/invitation/${token}`), expiresAt: invitation.expiresAt };
}

export function inviteOperator(
  core: Pick<Core, 'settings' | 'store' | 'clock'>,
): Promise<IssuedInvitation> {
  return issue(core, { role: 'operator', expiresAt: core.clock() + HOUR });
}

/** The admin sees the link too, so accepting it does not verify the address. */
export async function inviteMember(
  core: Core,
  { slug: tenant, name }: Tenant,
  role: Role,
  address?: string,
): Promise<IssuedInvitation & { mailed: boolean }> {
  const issued = await issue(core, { tenant, role, address, expiresAt: core.clock() + 7 * DAY });
  const mailed = Boolean(address && core.deliver && (await mayMailLink(core, address)));
  if (address && mailed) {
    sendMail(core, { kind: 'invitation', to: address, link: issued.url, values: { tenant: name } });
  }
  await recordEvent(core, 'member-invited', { tenant }, { role, address: address ?? '' });
  return { ...issued, mailed };
}

export interface OpenInvitation {
  id: string;
  invitation: Invitation;
  tenant?: Tenant;
}

export async function readInvitation(
  core: Pick<Core, 'store'>,
  token: string | undefined,
): Promise<OpenInvitation | undefined> {
  const stored = token ? await invitationDocuments(core).get(digest(token)) : undefined;
  if (!stored) return undefined;
  const { id, data: invitation } = stored;
  if (invitation.role === 'operator') return { id, invitation };
  const tenant = await findTenant(core, invitation.tenant);
  return tenant && { id, invitation, tenant };
}

/** Spends the invitation on the account that `admit` finds or makes. A refusal gives it back. */
export async function acceptInvitation<Admitted extends { account: Account }>(
  core: Core,
  { id, invitation }: OpenInvitation,
  admit: () => Promise<Outcome<Admitted>>,
): Promise<Outcome<Admitted>> {
  const documents = invitationDocuments(core);
  if (!(await documents.remove(id))) return refuse('invitation-expired');
  const giveBack = async (refusal: Refusal): Promise<Refusal> => {
    await documents.write(id, 0, invitation, indexOf(invitation));
    return refusal;
  };
  const admitted = await admit();
  if (!admitted.ok) return giveBack(admitted);
  const granted = await grant(core, admitted.account, invitation);
  return granted.ok ? { ...admitted, account: granted.account } : giveBack(granted);
}

async function grant(
  core: Core,
  account: Account,
  invitation: Invitation,
): Promise<Outcome<{ account: Account }>> {
  if (invitation.role !== 'operator') {
    return joinTenant(core, account, invitation.tenant, invitation.role);
  }
  const saved = await updateAccount(core, account, (current) => ({ ...current, operator: true }));
  if (saved.ok) await recordEvent(core, 'operator-added', unseenByTenants(saved.account), {});
  return saved;
}
