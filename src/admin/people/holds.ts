import { z } from 'zod';
import { wordsOn } from '../../accounts/account.js';
import {
  membershipOf,
  unseenByTenants,
  withMembership,
} from '../../accounts/memberships/membership.js';
import { accountDocuments, GROUPS, updateAccount } from '../../accounts/repository.js';
import { recordEvent } from '../../events/record-event.js';
import { refuse } from '../../outcomes/outcome.js';
import type { Word } from '../../policy/tenants-word.js';
import { isSelf } from '../operation/authority.js';
import { operation } from '../operation/operation.js';
import { onePage, pageOf, pageQuery } from '../operation/paging.js';
import { memberView } from './member-view.js';
import { pageOfMembers } from './members.js';

export const listHeldMembers = operation({
  name: 'listHeldMembers',
  summary: 'List the members who are on hold',
  right: 'admin',
  on: 'tenant',
  input: pageQuery,
  answer: pageOf(memberView),
  route: 'GET /tenants/:slug/holds',
  command: { usage: 'tenant holds <slug>', columns: ['login', 'id', 'role', 'methods'] },
  perform: (work, query) => pageOfMembers(work, GROUPS.held(work.tenant.slug), query),
});

export const confirmMember = operation({
  name: 'confirmMember',
  summary: "End a member's hold, once you know that the account is still theirs",
  right: 'admin',
  on: 'member',
  recent: true,
  route: 'POST /tenants/:slug/members/:id/confirm',
  command: { usage: 'tenant confirm <slug> <user>', says: () => 'Confirmed.' },
  async perform(work) {
    const {
      core,
      account,
      tenant: { slug: tenant },
    } = work;
    if (isSelf(work, account)) return refuse('not-yourself');
    const saved = await updateAccount(core, account, (current) =>
      membershipOf(current, tenant)?.onHold
        ? withMembership(current, tenant, { onHold: undefined })
        : refuse('not-on-hold'),
    );
    if (!saved.ok) return saved;
    await recordEvent(core, 'member-confirmed', { ...saved, tenant }, {});
    return { ok: true };
  },
});

export const confirmAccount = operation({
  name: 'confirmAccount',
  summary: "End the hold on an account's places in the host's own tables",
  right: 'operator',
  on: 'account',
  recent: true,
  route: 'POST /accounts/:id/confirm',
  command: { usage: 'user confirm <user>', says: () => 'Confirmed.' },
  async perform({ core, account }) {
    const saved = await updateAccount(core, account, (current) => ({
      ...current,
      tenantsWords: wordsOn(current).map((word): Word => ({ ...word, confirmed: true })),
    }));
    if (!saved.ok) return saved;
    await recordEvent(core, 'member-confirmed', unseenByTenants(saved.account), {});
    return { ok: true };
  },
});

export const listBarredPeople = operation({
  name: 'listBarredPeople',
  summary: "List former members who are still under the tenant's suspension",
  right: 'admin',
  on: 'tenant',
  input: pageQuery,
  answer: pageOf(z.object({ id: z.string(), login: z.string() })),
  route: 'GET /tenants/:slug/barred',
  command: { usage: 'tenant barred <slug>', columns: ['login', 'id'] },
  perform: ({ core, tenant }, query) =>
    onePage(
      (range) => accountDocuments(core).list({ group: GROUPS.barred(tenant.slug), ...range }),
      query,
      ({ id, data }) => ({ id, login: data.login }),
    ),
});
