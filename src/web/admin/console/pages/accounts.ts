import { operatorRefusal } from '../../../../admin/operation/authority.js';
import type { Like } from '../../../../admin/operation/operation.js';
import {
  deleteAccount,
  editAccount,
  listAccounts,
  showAccount,
  switchFactorsOn,
} from '../../../../admin/people/accounts.js';
import { createAccount } from '../../../../admin/people/create-account.js';
import { confirmAccount } from '../../../../admin/people/holds.js';
import { listRecoveryLinks } from '../../../../admin/people/open-links.js';
import {
  addOperator,
  issueOperatorLink,
  listOperators,
  removeOperator,
} from '../../../../admin/people/operators.js';
import type { Outcome, Refusal } from '../../../../outcomes/outcome.js';
import { notice } from '../../../page/respond.js';
import { confirmRoutes, type Subject } from '../frame/confirm.js';
import { type AdminHandler, type AdminVisit, type ConsoleRoute, filled } from '../frame/console.js';
import { goTo, pageAsked, pager, queryOf, show, tenantPath } from '../frame/pages.js';
import { ACCOUNT_ACCESS } from './access-actions.js';

const accountPath = (id: string): string => `/admin/accounts/${encodeURIComponent(id)}`;

function showList(tab: 'accounts' | 'operators', list: Like<typeof listAccounts>): AdminHandler {
  return async (admin) => {
    const filters = filled(queryOf(admin), ['search']);
    const page = await list.run(admin, { ...pageAsked(admin), ...filters });
    if (!page.ok) return page;
    return show(admin, 'accounts', {
      ...filters,
      tab,
      accounts: page.items,
      mayCreate: !admin.core.directory,
      pager: pager(admin, page, filters),
    });
  };
}

const showOne: AdminHandler = async (admin) => {
  const account = await showAccount.run(admin);
  if (!account.ok) return account;
  return show(admin, 'account', {
    account,
    links: await listRecoveryLinks.run(admin, { accountId: account.id }),
    mayVouch: !admin.core.directory,
    isSelf: account.id === admin.account.id,
  });
};

async function findAccount(admin: AdminVisit): Promise<Outcome<Subject>> {
  const account = await showAccount.run(admin);
  if (!account.ok) return account;
  return { ok: true, name: account.login, back: accountPath(admin.id), reach: 'account' };
}

/** The form names it, since the owner could type another before the button is pressed. */
async function addressInQuestion(admin: AdminVisit): Promise<object> {
  const account = await showAccount.run(admin);
  return { address: account.ok && account.unverifiedEmail };
}

async function showForm(admin: AdminVisit, message?: Refusal): Promise<Refusal | undefined> {
  const { minLength } = admin.core.settings.password;
  const refusal = admin.slug === '' ? operatorRefusal(admin.acting) : undefined;
  return refusal ?? show(admin, 'new-account', { message, minLength });
}

const create: AdminHandler = async (admin) => {
  const { form, slug } = admin;
  const created = await createAccount.run(admin, {
    ...filled(form, ['name', 'role']),
    login: form('login'),
    password: form('password') || undefined,
    tenant: slug || undefined,
  });
  if (!created.ok) return showForm(admin, created);
  const path = slug ? tenantPath(admin, `/members/${created.id}`) : accountPath(created.id);
  return goTo(admin, path, notice(form('password') ? 'account-created' : 'account-needs-link'));
};

const inviteOperator: AdminHandler = async (admin) => {
  const link = await issueOperatorLink.run(admin);
  if (!link.ok) return link;
  return goTo(admin, '/admin/operators', undefined, { text: 'operator-link', value: link.url });
};

export const ACCOUNT_ROUTES: ConsoleRoute[] = [
  ...['/admin', '/admin/tenants/:slug'].flatMap((prefix): ConsoleRoute[] => [
    { method: 'GET', path: `${prefix}/new-account`, handle: showForm },
    { method: 'POST', path: `${prefix}/new-account`, handle: create },
  ]),
  { method: 'GET', path: '/admin/accounts', handle: showList('accounts', listAccounts) },
  { method: 'GET', path: '/admin/operators', handle: showList('operators', listOperators) },
  { method: 'POST', path: '/admin/operators', handle: inviteOperator },
  { method: 'GET', path: '/admin/accounts/:id', handle: showOne },
  ...confirmRoutes('/admin/accounts/:id', findAccount, [
    ...ACCOUNT_ACCESS,
    {
      name: 'vouch',
      more: addressInQuestion,
      act: (admin) =>
        editAccount.run(admin, { ...filled(admin.form, ['email']), emailVerified: true }),
    },
    { name: 'confirm', act: confirmAccount.run },
    { name: 'unlock', act: switchFactorsOn.run },
    { name: 'add-operator', act: addOperator.run },
    { name: 'remove-operator', act: removeOperator.run },
    {
      name: 'delete-account',
      danger: true,
      next: () => '/admin/accounts',
      act: deleteAccount.run,
    },
  ]),
];
