import type { Account } from '../../accounts/account.js';
import { managesEmail, proveEmail } from '../../accounts/changes/email.js';
import type { OpenInvitation } from '../../accounts/memberships/invitations.js';
import { acceptInvitation, readInvitation } from '../../accounts/memberships/invitations.js';
import { linkToken } from '../links/links.js';
import type { Message } from '../page/respond.js';
import { notice } from '../page/respond.js';
import type { Visit } from '../page/visit.js';
import type { SignedIn } from './signed-in.js';

export function heldInvitation(visit: Visit): Promise<OpenInvitation | undefined> {
  return readInvitation(visit.core, linkToken(visit, 'invitation').peek());
}

/** Accepts the invitation, and says where the person goes next. */
export async function join(
  member: SignedIn,
  account: Account,
  open: OpenInvitation,
): Promise<{ path: string; message?: Message }> {
  const { core } = member;
  const accepted = await acceptInvitation(core, open, async () => ({ ok: true, account }));
  linkToken(member, 'invitation').clear();
  if (!accepted.ok) return { path: '/account', message: accepted };

  // An admin may have invited a mailbox of their own, so it must be one that the owner has named.
  const { mailOnly, address } = open.invitation;
  if (mailOnly && address && address === account.pendingEmail && managesEmail(core)) {
    await proveEmail(core, accepted.account, address);
  }
  if (!open.tenant) return { path: core.settings.adminConsole ? '/admin' : '/account' };
  return { path: '/account', message: notice('joined-tenant', { tenant: open.tenant.name }) };
}
