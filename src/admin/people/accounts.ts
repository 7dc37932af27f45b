import { type Account, newAccount } from '../../accounts/account.js';
import { deleteAccount } from '../../accounts/changes/lifecycle.js';
import { inviteOperator } from '../../accounts/memberships/invitations.js';
import { unseenByTenants } from '../../accounts/memberships/membership.js';
import { findClaimant, GROUPS, saveAccount, updateAccount } from '../../accounts/repository.js';
import { forgetFailures, switchedOff } from '../../accounts/sign-in/throttle.js';
import { type AccountStanding, standingOf } from '../../accounts/standing.js';
import { recordEvent } from '../../events/record-event.js';
import { newPassword } from '../../factors/password.js';
import { passwordProblem } from '../../factors/password-rules.js';
import { isEmail, loginProblem, normaliseLogin } from '../../input/names.js';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import {
  type AccountDetails,
  type AccountView,
  dateOf,
  type LinkView,
} from '../operation/answers.js';
import {
  type Acting,
  isSelf,
  openAccount,
  openTenant,
  operatorRefusal,
} from '../operation/authority.js';
import type { AccountInput, SearchQuery } from '../operation/inputs.js';
import type { Listed } from '../operation/paging.js';
import { listPeople, viewPerson } from './people.js';

/** With a tenant, the account is that tenant's own until it has a place or role anywhere else. */
export async function createAccount(
  acting: Acting,
  { login: typed, name, password, tenant, role = 'member' }: AccountInput,
): Promise<Outcome<{ id: string }>> {
  const { core } = acting;
  const opened =
    tenant === undefined
      ? operatorRefusal(acting)
      : await openTenant(acting, tenant, role === 'admin' ? 'recent' : 'any');
  if (opened?.ok === false) return opened;
  if (core.directory) return refuse('accounts-in-directory');

  const login = normaliseLogin(typed);
  const { minLength } = core.settings.password;
  const problem =
    loginProblem(login) ??
    (password === undefined ? undefined : await passwordProblem(password, { minLength, login }));
  if (problem) return refuse(problem, { minLength });
  if ((await findClaimant(core, login)).account) return refuse('login-in-use');

  const now = core.clock();
  const account = newAccount({
    login,
    name,
    origin: 'admin',
    createdAt: now,
    createdBy: tenant,
    pendingEmail: isEmail(login) ? login : undefined,
    password: password === undefined ? undefined : (await newPassword(password, now)).stored,
    memberships: tenant === undefined ? [] : [{ tenant, role, since: now }],
  });
  if (!(await saveAccount(core, account)).ok) return refuse('login-in-use');
  await recordEvent(core, 'account-created', { account }, { origin: 'admin' });
  if (tenant !== undefined) await recordEvent(core, 'member-joined', { account }, { role });
  return { ok: true, id: account.id };
}

function viewAccount(account: Account, standing: AccountStanding): AccountView {
  return {
    ...viewPerson(account, standing),
    email: account.email,
    operator: account.operator === true,
    createdAt: dateOf(account.createdAt),
    tenants: account.memberships.map(({ tenant, role, suspended }) => ({
      slug: tenant,
      role,
      suspended: suspended === true,
    })),
  };
}

export async function listAccounts(
  acting: Acting,
  query: SearchQuery,
): Promise<Outcome<Listed<AccountView>>> {
  return operatorRefusal(acting) ?? listPeople(acting.core, undefined, query, viewAccount);
}

export async function listOperators(
  acting: Acting,
  query: SearchQuery,
): Promise<Outcome<Listed<AccountView>>> {
  return operatorRefusal(acting) ?? listPeople(acting.core, GROUPS.operators, query, viewAccount);
}

export async function showAccount(acting: Acting, id: string): Promise<Outcome<AccountDetails>> {
  const { core } = acting;
  const opened = await openAccount(acting, { id });
  if (!opened.ok) return opened;
  const { account } = opened;
  const view = viewAccount(account, await standingOf(core, account));
  return { ok: true, ...view, switchedOff: await switchedOff(core, account) };
}

/** Forgets the wrong guesses, and with them the waits. */
export async function switchFactorsOn(acting: Acting, id: string): Promise<Outcome<object>> {
  const opened = await openAccount(acting, { id }, 'recent');
  if (!opened.ok) return opened;
  await forgetFailures(acting.core, opened.account);
  await recordEvent(acting.core, 'factors-switched-on', opened, {});
  return { ok: true };
}

export async function removeAccount(acting: Acting, id: string): Promise<Outcome<object>> {
  const opened = await openAccount(acting, { id }, 'recent');
  if (!opened.ok) return opened;
  if (isSelf(acting, opened.account)) return refuse('not-yourself');
  // The person would still be there, and sign in with a password alone.
  if (await acting.core.directory?.findById(id)) return refuse('accounts-in-directory');
  return deleteAccount(acting.core, opened.account);
}

export async function setOperator(
  acting: Acting,
  id: string,
  operator: boolean,
): Promise<Outcome<object>> {
  const { core } = acting;
  const opened = await openAccount(acting, { id }, 'recent');
  if (!opened.ok) return opened;
  if (isSelf(acting, opened.account)) return refuse('not-yourself');
  const saved = await updateAccount(core, opened.account, (current) => ({
    ...current,
    operator: operator || undefined,
  }));
  if (!saved.ok) return saved;
  const type = operator ? 'operator-added' : 'operator-removed';
  await recordEvent(core, type, unseenByTenants(saved.account), {});
  return { ok: true };
}

/** Whoever opens the link, and signs in or signs up, becomes an operator. */
export async function issueOperatorLink(acting: Acting): Promise<Outcome<LinkView>> {
  const refusal = operatorRefusal(acting, 'recent');
  if (refusal) return refusal;
  const { url, expiresAt } = await inviteOperator(acting.core);
  await recordEvent(acting.core, 'operator-invited', {}, {});
  return { ok: true, url, expiresAt: dateOf(expiresAt) };
}
