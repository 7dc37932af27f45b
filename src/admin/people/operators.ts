import type { Account } from '../../accounts/account.js';
import { asOperator, wordsOn } from '../../accounts/account.js';
import { inviteOperator } from '../../accounts/memberships/invitations.js';
import { unseenByTenants } from '../../accounts/memberships/membership.js';
import { GROUPS, updateAccount } from '../../accounts/repository.js';
import { recordEvent } from '../../events/record-event.js';
import type { Outcome, Refusal } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';
import { mustReclaim } from '../../policy/tenants-word.js';
import { instant } from '../../runtime/clock.js';
import { isSelf, issuerOf } from '../operation/authority.js';
import { dateOf, linkInWords, linkView } from '../operation/fields.js';
import type { Work } from '../operation/operation.js';
import { operation } from '../operation/operation.js';
import { pageOf, searchQuery } from '../operation/paging.js';
import { accountView, viewAccount } from './account-view.js';
import { listAccounts } from './accounts.js';
import { listPeople } from './people.js';

async function setOperator(work: Work<'account'>, operator: boolean): Promise<Outcome<object>> {
  const { core, account } = work;
  if (isSelf(work, account)) return refuse('not-yourself');
  const saved = await updateAccount(core, account, (current): Account | Refusal => {
    if (operator) {
      return mustReclaim(wordsOn(current)) && !current.operator
        ? refuse('owner-must-accept')
        : asOperator(current, instant(core.clock));
    }
    return { ...current, operator: undefined, demotedAt: instant(core.clock) };
  });
  if (!saved.ok) return saved;
  const type = operator ? 'operator-added' : 'operator-removed';
  await recordEvent(core, type, unseenByTenants(saved.account), {});
  return { ok: true };
}

export const listOperators = operation({
  name: 'listOperators',
  summary: 'List only operators',
  right: 'operator',
  on: 'server',
  input: searchQuery,
  answer: pageOf(accountView),
  route: 'GET /operators',
  command: { usage: 'user list', chosenBy: 'operators', columns: listAccounts.command.columns },
  perform: ({ core }, query) => listPeople(core, GROUPS.operators, query, viewAccount),
});

export const addOperator = operation({
  name: 'addOperator',
  summary: 'Make an account an operator',
  right: 'operator',
  on: 'account',
  recent: true,
  route: 'PUT /operators/:id',
  command: { usage: 'user add-operator <user>', says: () => 'It is an operator now.' },
  perform: (work) => setOperator(work, true),
});

export const removeOperator = operation({
  name: 'removeOperator',
  summary: "Take the operator's role away",
  right: 'operator',
  on: 'account',
  recent: true,
  route: 'DELETE /operators/:id',
  command: { usage: 'user remove-operator <user>', says: () => 'It is no longer an operator.' },
  perform: (work) => setOperator(work, false),
});

/** Whoever opens the link, and signs in or signs up, becomes an operator. */
export const issueOperatorLink = operation({
  name: 'issueOperatorLink',
  summary: 'Issue a one-time link that makes an operator',
  right: 'operator',
  on: 'server',
  recent: true,
  answer: linkView,
  route: 'POST /operator-link',
  creates: true,
  command: { usage: 'user operator-link', says: linkInWords },
  async perform(work) {
    const { core } = work;
    const { url, expiresAt } = await inviteOperator(core, issuerOf(work));
    await recordEvent(core, 'operator-invited', {}, {});
    return { ok: true, url, expiresAt: dateOf(expiresAt) };
  },
});
