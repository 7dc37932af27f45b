import { z } from 'zod';
import { issuerName } from '../../accounts/issuers.js';
import { adminLinkDocuments, expiryOf, LINK_GROUPS, linkDocuments } from '../../accounts/links.js';
import { linkProof } from '../../accounts/recovery/recovery.js';
import { findAccount } from '../../accounts/repository.js';
import { standingOf } from '../../accounts/standing.js';
import { recordEvent } from '../../events/record-event.js';
import type { Outcome } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';
import type { Tenant } from '../../tenants/tenant.js';
import { date, dateOf, issuedFields } from '../operation/fields.js';
import type { Work } from '../operation/operation.js';
import { operation } from '../operation/operation.js';
import type { Listed } from '../operation/paging.js';
import { onePage, pageOf, pageQuery } from '../operation/paging.js';

const linksQuery = pageQuery.extend({
  accountId: z.string().max(2048).optional().describe('Only those for this account'),
});

const openLinkView = z.object({
  id: z.string(),
  accountId: z.string(),
  login: z.string().optional(),
  expiresAt: date,
  opened: z.boolean().describe('A recovery is under way with it, which withdrawing it stops'),
  ...issuedFields,
});

/** Without a tenant they are all links, which is the operator's view. */
type OnLinks = Work & { tenant?: Tenant };

async function list(
  { core, tenant }: OnLinks,
  { accountId, ...query }: z.output<typeof linksQuery>,
): Promise<Outcome<Listed<z.output<typeof openLinkView>>>> {
  const group = tenant ? LINK_GROUPS.of(tenant.slug) : LINK_GROUPS.all;
  const page = await onePage(
    (range) => adminLinkDocuments(core).list({ group, prefix: accountId, ...range }),
    query,
    async ({ id, data: link }) => {
      const account = await findAccount(core, link.accountId);
      const proof =
        account && (await linkProof(core, account, await standingOf(core, account), link));
      return {
        id,
        accountId: link.accountId,
        login: account?.login,
        expiresAt: dateOf(expiryOf(link)),
        opened: link.opened === true,
        issuer: issuerName(link.issuer),
        void: !proof,
      };
    },
  );
  if (!page.ok || accountId === undefined) return page;
  return { ...page, items: page.items.filter((link) => link.accountId === accountId) };
}

async function withdraw({ core, tenant, id }: OnLinks): Promise<Outcome<object>> {
  const link = (await linkDocuments(core).get(id))?.data;
  const listedIn = link?.purpose === 'admin-link' ? (link.tenant ?? link.listedIn) : undefined;
  const own = link?.purpose === 'admin-link' && (!tenant || listedIn === tenant.slug);
  if (!own || !(await linkDocuments(core).remove(id))) return refuse('no-such-link');
  const account = await findAccount(core, link.accountId);
  await recordEvent(core, 'recovery-link-revoked', { account, tenant: listedIn }, {});
  return { ok: true };
}

const COLUMNS = ['id', 'login', 'issuer', 'expiresAt', 'opened', 'void'];

export const listMemberRecoveryLinks = operation({
  name: 'listMemberRecoveryLinks',
  summary: "List the tenant's open recovery links",
  right: 'admin',
  on: 'tenant',
  input: linksQuery,
  answer: pageOf(openLinkView),
  route: 'GET /tenants/:slug/recovery-links',
  command: { usage: 'tenant recovery-links <slug>', columns: COLUMNS },
  perform: list,
});

export const revokeMemberRecoveryLink = operation({
  name: 'revokeMemberRecoveryLink',
  summary: "Withdraw one of the tenant's recovery links",
  right: 'admin',
  on: 'tenant',
  route: 'DELETE /tenants/:slug/recovery-links/:id',
  command: { usage: 'tenant withdraw-link <slug> <id>', says: () => 'Withdrawn.' },
  perform: withdraw,
});

export const listRecoveryLinks = operation({
  name: 'listRecoveryLinks',
  summary: 'List the open recovery links of all admins',
  right: 'operator',
  on: 'server',
  input: linksQuery,
  answer: pageOf(openLinkView),
  route: 'GET /recovery-links',
  command: { usage: 'user recovery-links', columns: COLUMNS },
  perform: list,
});

export const revokeRecoveryLink = operation({
  name: 'revokeRecoveryLink',
  summary: "Withdraw any admin's recovery link",
  right: 'operator',
  on: 'server',
  route: 'DELETE /recovery-links/:id',
  command: { usage: 'user withdraw-link <id>', says: () => 'Withdrawn.' },
  perform: withdraw,
});
