import { invitationDocuments, inviteMember } from '../../accounts/memberships/invitations.js';
import type { Core } from '../../core/core.js';
import { recordEvent } from '../../events/record-event.js';
import { isEmail, normaliseLogin } from '../../input/names.js';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import type { Tenant } from '../../tenants/tenant.js';
import { dateOf, type InvitationView, type NewInvitationView } from '../operation/answers.js';
import { type Acting, openTenant } from '../operation/authority.js';
import { type InvitationInput, MAX_INVITATIONS, type PageQuery } from '../operation/inputs.js';
import { type Listed, onePage } from '../operation/paging.js';
import { revoke } from './revoke.js';

/** An address has one invitation, so that withdrawing it leaves no older link working. */
async function withdrawEarlier(
  core: Pick<Core, 'store'>,
  slug: string,
  address: string,
): Promise<void> {
  const documents = invitationDocuments(core);
  const { items } = await documents.list({ group: slug, prefix: address, limit: 10 });
  const earlier = items.filter(({ data }) => data.address === address);
  await Promise.all(earlier.map(({ id }) => documents.remove(id)));
}

async function issue(
  core: Core,
  tenant: Tenant,
  { address, role }: InvitationInput,
): Promise<NewInvitationView> {
  if (address) await withdrawEarlier(core, tenant.slug, address);
  const issued = await inviteMember(core, tenant, role, address);
  return { ...issued, address, role, expiresAt: dateOf(issued.expiresAt) };
}

function checked({ address: typed, role }: InvitationInput): Outcome<InvitationInput> {
  const address = typed === undefined ? undefined : normaliseLogin(typed);
  if (address !== undefined && !isEmail(address)) return refuse('email-invalid');
  return { ok: true, address, role };
}

/** The answer is the same whether or not the address has an account. */
export async function invite(
  acting: Acting,
  slug: string,
  input: InvitationInput,
): Promise<Outcome<NewInvitationView>> {
  const opened = await openTenant(acting, slug, input.role === 'admin' ? 'recent' : 'any');
  if (!opened.ok) return opened;
  const invitee = checked(input);
  return invitee.ok ? { ok: true, ...(await issue(acting.core, opened.tenant, invitee)) } : invitee;
}

/** One wrong entry stops the whole list, before anybody is invited. */
export async function inviteAll(
  acting: Acting,
  slug: string,
  inputs: readonly InvitationInput[],
): Promise<Outcome<{ items: NewInvitationView[] }>> {
  const makesAdmins = inputs.some(({ role }) => role === 'admin');
  const opened = await openTenant(acting, slug, makesAdmins ? 'recent' : 'any');
  if (!opened.ok) return opened;
  if (inputs.length > MAX_INVITATIONS) return refuse('list-too-long', { most: MAX_INVITATIONS });
  const invitees: InvitationInput[] = [];
  for (const invitee of inputs.map(checked)) {
    if (!invitee.ok) return invitee;
    invitees.push(invitee);
  }
  const items: NewInvitationView[] = [];
  for (const invitee of invitees) items.push(await issue(acting.core, opened.tenant, invitee));
  return { ok: true, items };
}

export async function listInvitations(
  acting: Acting,
  slug: string,
  query: PageQuery,
): Promise<Outcome<Listed<InvitationView>>> {
  const opened = await openTenant(acting, slug);
  if (!opened.ok) return opened;
  return onePage(
    (range) => invitationDocuments(acting.core).list({ group: slug, ...range }),
    query,
    ({ id, data }) => ({
      id,
      address: data.address,
      role: data.role === 'admin' ? 'admin' : 'member',
      expiresAt: dateOf(data.expiresAt),
    }),
  );
}

export async function revokeInvitation(
  acting: Acting,
  slug: string,
  id: string,
): Promise<Outcome<object>> {
  const { core } = acting;
  const revoked = await revoke(
    acting,
    invitationDocuments(core),
    { slug, id },
    'no-such-invitation',
  );
  if (!revoked.ok) return revoked;
  const details = { address: revoked.issued.address ?? '' };
  await recordEvent(core, 'invitation-revoked', { tenant: slug }, details);
  return { ok: true };
}
