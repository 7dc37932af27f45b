import { z } from 'zod';
import { issueLink } from '../../accounts/links.js';
import { membershipOf } from '../../accounts/memberships/membership.js';
import { standingOf } from '../../accounts/standing.js';
import { recordEvent } from '../../events/record-event.js';
import type { Outcome } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';
import { tenantLinkRefusal } from '../../policy/tenants-word.js';
import { isSelf, issuerOf } from '../operation/authority.js';
import { dateOf, linkInWords, linkView } from '../operation/fields.js';
import { operation } from '../operation/operation.js';
import type { OnPerson } from './power.js';
import { powerOver } from './power.js';

const recoveryLinkView = linkView.extend({
  id: z.string(),
  standsAlone: z.boolean().describe('Otherwise the person also needs a code or a security key'),
});

/** `standsAlone` is true of today. Recovery judges the link again at the moment it is used. */
async function issue(work: OnPerson): Promise<Outcome<z.output<typeof recoveryLinkView>>> {
  const { core, account } = work;
  // It would get round the rules for changing one's own factors.
  if (isSelf(work, account)) return refuse('not-yourself');
  const through = work.tenant?.slug;
  if (account.suspended || (through && membershipOf(account, through)?.suspended)) {
    return refuse('lift-suspension-first');
  }
  const power = await powerOver(work, account);
  if (!power.ok) return power;

  const { tenant, reach } = power;
  const useless = tenant && tenantLinkRefusal(await standingOf(core, account), tenant);
  if (useless) return refuse(useless);
  const link = await issueLink(core, {
    purpose: 'admin-link',
    accountId: account.id,
    tenant,
    listedIn: tenant ? undefined : through,
    issuer: issuerOf(work),
  });
  await recordEvent(core, 'recovery-link-issued', { account, tenant }, {});
  const standsAlone = reach === 'account';
  return { ok: true, ...link, expiresAt: dateOf(link.expiresAt), standsAlone };
}

export const issueMemberRecoveryLink = operation({
  name: 'issueMemberRecoveryLink',
  summary: 'Issue a recovery link for a member',
  right: 'admin',
  on: 'member',
  recent: true,
  answer: recoveryLinkView,
  route: 'POST /tenants/:slug/members/:id/recovery-link',
  creates: true,
  command: { usage: 'tenant recovery-link <slug> <user>', says: linkInWords },
  perform: issue,
});

export const issueRecoveryLink = operation({
  name: 'issueRecoveryLink',
  summary: 'Issue a link that alone recovers the account',
  right: 'operator',
  on: 'account',
  recent: true,
  answer: recoveryLinkView,
  route: 'POST /accounts/:id/recovery-link',
  creates: true,
  command: { usage: 'user recovery-link <user>', says: linkInWords },
  perform: issue,
});
