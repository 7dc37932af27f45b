import { z } from 'zod';
import { issuerName, issuerStands } from '../../accounts/issuers.js';
import {
  admitsNewcomers,
  asIssued,
  invitationDocuments,
  inviteMember,
  mayMailInvitation,
  withdrawInvitations,
} from '../../accounts/memberships/invitations.js';
import { recordEvent } from '../../events/record-event.js';
import { isEmail, normaliseLogin } from '../../input/names.js';
import type { Outcome } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';
import type { Tenant } from '../../tenants/tenant.js';
import { translator } from '../../text/translator.js';
import type { Acting } from '../operation/authority.js';
import { issuerOf, openTenant } from '../operation/authority.js';
import { date, dateOf, issuedFields, role } from '../operation/fields.js';
import { operation } from '../operation/operation.js';
import { onePage, pageOf, pageQuery } from '../operation/paging.js';
import { revoke } from './revoke.js';

export const MAX_INVITATIONS = 500;

const invitationInput = z.strictObject({
  address: z.string().optional().describe('Where to mail the link, if the server sends mail'),
  role: role.default('member'),
  mailOnly: z.boolean().optional().describe('Only mail the link, which then verifies the address'),
});

const invitationView = z.object({
  id: z.string(),
  address: z.string().optional(),
  role,
  expiresAt: date,
  mailOnly: z.boolean().optional(),
  ...issuedFields,
});

const newInvitationView = invitationView.omit({ issuer: true, void: true }).extend({
  url: z.string().optional().describe('Absent only with `mailOnly`'),
  mailed: z.boolean(),
  warning: z.string().optional().describe('Present where only existing accounts can accept'),
});

type InvitationInput = z.output<typeof invitationInput>;

type NewInvitationView = z.output<typeof newInvitationView>;

async function issue(
  acting: Acting,
  tenant: Tenant,
  { address, role, mailOnly }: InvitationInput,
  mailed: boolean,
): Promise<NewInvitationView> {
  const { core } = acting;
  // An address has one invitation, so that withdrawing it leaves no older link working.
  if (address) await withdrawInvitations(core, tenant.slug, address);
  const invitee = { role, address, mailOnly: mailOnly || undefined };
  const { id, url, expiresAt } = await inviteMember(core, tenant, invitee, {
    issuer: issuerOf(acting),
    mailed,
  });
  const warning = admitsNewcomers(core) ? undefined : translator().t('admin.no-newcomers');
  return {
    id,
    ...invitee,
    url: mailOnly ? undefined : url,
    expiresAt: dateOf(expiresAt),
    mailed,
    warning,
  };
}

function checked({ address: typed, ...rest }: InvitationInput): Outcome<InvitationInput> {
  const address = typed === undefined ? undefined : normaliseLogin(typed);
  if (address !== undefined && !isEmail(address)) return refuse('email-invalid');
  return { ok: true, address, ...rest };
}

/** The answer is the same whether or not the address has an account. */
export const invite = operation({
  name: 'invite',
  summary: 'Invite someone by a link, and mail it',
  right: 'admin',
  on: 'tenant',
  recent: ({ role }) => role === 'admin',
  input: invitationInput,
  answer: newInvitationView,
  route: 'POST /tenants/:slug/invitations',
  creates: true,
  command: { usage: 'tenant invite <slug> [address]' },
  async perform(work, input) {
    const invitee = checked(input);
    if (!invitee.ok) return invitee;
    const { core, tenant } = work;
    const { address, mailOnly } = invitee;
    if (mailOnly && !(address && core.deliver)) return refuse('mail-only-needs-mail');
    const mailed = await mayMailInvitation(core, address);
    if (mailOnly && !mailed) return refuse('too-many-mails');
    return { ok: true, ...(await issue(work, tenant, invitee, mailed)) };
  },
});

/** For the console's upload. One wrong entry stops the whole list, before anybody is invited. */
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
  for (const invitee of invitees) {
    const mailed = await mayMailInvitation(acting.core, invitee.address);
    items.push(await issue(acting, opened.tenant, invitee, mailed));
  }
  return { ok: true, items };
}

export const listInvitations = operation({
  name: 'listInvitations',
  summary: 'List open invitations',
  right: 'admin',
  on: 'tenant',
  input: pageQuery,
  answer: pageOf(invitationView),
  route: 'GET /tenants/:slug/invitations',
  command: {
    usage: 'tenant invitations <slug>',
    columns: ['id', 'address', 'role', 'expiresAt', 'issuer', 'void'],
  },
  perform: ({ core, tenant }, query) =>
    onePage(
      (range) => invitationDocuments(core).list({ group: tenant.slug, ...range }),
      query,
      async ({ id, data }): Promise<z.output<typeof invitationView>> => ({
        id,
        address: data.address,
        role: data.role === 'admin' ? 'admin' : 'member',
        expiresAt: dateOf(data.expiresAt),
        mailOnly: data.mailOnly,
        issuer: issuerName(data.issuer),
        void: !(await issuerStands(core, asIssued(data))),
      }),
    ),
});

export const revokeInvitation = operation({
  name: 'revokeInvitation',
  summary: 'Withdraw an invitation',
  right: 'admin',
  on: 'tenant',
  route: 'DELETE /tenants/:slug/invitations/:id',
  command: { usage: 'tenant withdraw <slug> <id>', says: () => 'Withdrawn.' },
  async perform(work) {
    const invitation = await revoke(invitationDocuments(work.core), work);
    if (!invitation) return refuse('no-such-invitation');
    const { tenant, address = '' } = invitation;
    await recordEvent(work.core, 'invitation-revoked', { tenant }, { address });
    return { ok: true };
  },
});
