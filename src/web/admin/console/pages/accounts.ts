import { operatorRefusal } from '../../../../admin/operation/authority.js';
import { accountInput, parseInput } from '../../../../admin/operation/inputs.js';
import {
  createAccount,
  issueOperatorLink,
  listAccounts,
  listOperators,
  removeAccount,
  setOperator,
  showAccount,
  switchFactorsOn,
} from '../../../../admin/people/accounts.js';
import type { Outcome, Refusal } from '../../../../outcomes/outcome.js';
import { notice } from '../../../page/respond.js';
import { confirmRoutes, type Subject } from '../frame/confirm.js';
import { type AdminHandler, type AdminVisit, type ConsoleRoute, filled } from '../frame/console.js';
import { goTo, pageAsked, pager, queryOf, show, tenantPath } from '../frame/pages.js';
import { ACCESS_ACTIONS } from './access-actions.js';

const accountPath = (id: string): string => `/admin/accounts/${encodeURIComponent(id)}`;

function showList(tab: 'accounts' | 'operators', list: typeof listAccounts): AdminHandler {
  return async (admin) => {
    const filters = filled(queryOf(admin), ['search']);
    const page = await list(admin.acting, { ...pageAsked(admin), ...filters });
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
  const account = await showAccount(admin.acting, admin.id);
  if (!account.ok) return account;
  return show(admin, 'account', { account, isSelf: account.id === admin.account.id });
};

async function findAccount({ acting, id }: AdminVisit): Promise<Outcome<Subject>> {
  const account = await showAccount(acting, id);
  if (!account.ok) return account;
  return { ok: true, name: account.login, back: accountPath(id), reach: 'account' };
}

async function showForm(admin: AdminVisit, message?: Refusal): Promise<Refusal | undefined> {
  const { minLength } = admin.core.settings.password;
  const refusal = admin.slug === '' ? operatorRefusal(admin.acting) : undefined;
  return refusal ?? show(admin, 'new-account', { message, minLength });
}

const create: AdminHandler = async (admin) => {
  const { form, slug } = admin;
  const parsed = parseInput(accountInput, {
    ...filled(form, ['name', 'role']),
    login: form('login'),
    password: form('password') || undefined,
    tenant: slug || undefined,
  });
  const created = parsed.ok ? await createAccount(admin.acting, parsed.input) : parsed;
  if (!created.ok) return showForm(admin, created);
  const path = slug ? tenantPath(admin, `/members/${created.id}`) : accountPath(created.id);
  return goTo(admin, path, notice(form('password') ? 'account-created' : 'account-needs-link'));
};

const inviteOperator: AdminHandler = async (admin) => {
  const link = await issueOperatorLink(admin.acting);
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
    ...ACCESS_ACTIONS,
    { name: 'unlock', act: ({ acting, id }) => switchFactorsOn(acting, id) },
    { name: 'add-operator', act: ({ acting, id }) => setOperator(acting, id, true) },
    { name: 'remove-operator', act: ({ acting, id }) => setOperator(acting, id, false) },
    {
      name: 'delete-account',
      danger: true,
      next: () => '/admin/accounts',
      act: ({ acting, id }) => removeAccount(acting, id),
    },
  ]),
];
