import { z } from 'zod';
import { newAccount } from '../../accounts/account.js';
import { deleteAccount as eraseAccount } from '../../accounts/changes/lifecycle.js';
import { findClaimant, saveAccount } from '../../accounts/repository.js';
import { forgetFailures, switchedOff } from '../../accounts/sign-in/throttle.js';
import { standingOf } from '../../accounts/standing.js';
import { recordEvent } from '../../events/record-event.js';
import { newPassword } from '../../factors/password.js';
import { passwordProblem } from '../../factors/password-rules.js';
import { isEmail, loginProblem, normaliseLogin } from '../../input/names.js';
import { refuse } from '../../outcomes/outcome.js';
import { isSelf } from '../operation/authority.js';
import { name, role, slug } from '../operation/fields.js';
import { operation } from '../operation/operation.js';
import { pageOf, searchQuery } from '../operation/paging.js';
import { accountView, viewAccount } from './account-view.js';
import { listPeople } from './people.js';

const accountInput = z
  .strictObject({
    login: z.string(),
    name: name.optional().describe("The person's name"),
    password: z.string().optional().describe('Without one, issue a recovery link next'),
    tenant: slug.optional().describe('The tenant that manages it'),
    role: role.optional(),
  })
  .refine(({ tenant, role }) => tenant !== undefined || role === undefined, {
    path: ['role'],
    message: 'a role needs a tenant',
  });

const accountDetails = accountView.extend({
  switchedOff: z.array(z.string()).describe('Factors that wrong guesses have turned off'),
});

/** With a tenant, the account is that tenant's own until it has a place or role anywhere else. */
export const createAccount = operation({
  name: 'createAccount',
  summary: "Create an account. A tenant's token must name its tenant",
  right: 'admin',
  on: 'server',
  recent: ({ role }) => role === 'admin',
  input: accountInput,
  answer: z.object({ id: z.string() }),
  route: 'POST /accounts',
  creates: true,
  command: {
    usage: 'user create <login>',
    fromStdin: 'password',
    says({ id }, { password }) {
      const next =
        password === undefined ? '\nIt has no way in yet: "user recovery-link" prints one.' : '';
      return `Created the account ${id}.${next}`;
    },
  },
  async perform({ core }, { login: typed, name, password, tenant, role = 'member' }) {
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
  },
});

export const listAccounts = operation({
  name: 'listAccounts',
  summary: 'List accounts, by login',
  right: 'operator',
  on: 'server',
  input: searchQuery,
  answer: pageOf(accountView),
  route: 'GET /accounts',
  command: { usage: 'user list', columns: ['login', 'id', 'weakestLevel', 'suspended', 'methods'] },
  perform: ({ core }, query) => listPeople(core, undefined, query, viewAccount),
});

export const showAccount = operation({
  name: 'showAccount',
  summary: 'Show an account, with its methods and tenants',
  right: 'operator',
  on: 'account',
  answer: accountDetails,
  route: 'GET /accounts/:id',
  command: { usage: 'user show <user>' },
  async perform({ core, account }) {
    const view = viewAccount(account, await standingOf(core, account));
    return { ok: true, ...view, switchedOff: await switchedOff(core, account) };
  },
});

/** Forgets the wrong guesses, and with them the waits. */
export const switchFactorsOn = operation({
  name: 'switchFactorsOn',
  summary: 'Switch the password and the app on again after wrong guesses',
  right: 'operator',
  on: 'account',
  recent: true,
  route: 'POST /accounts/:id/unlock',
  command: { usage: 'user unlock <user>', says: () => 'Its wrong guesses are forgotten.' },
  async perform({ core, account }) {
    await forgetFailures(core, account);
    await recordEvent(core, 'factors-switched-on', { account }, {});
    return { ok: true };
  },
});

export const deleteAccount = operation({
  name: 'deleteAccount',
  summary: 'Delete an account',
  right: 'operator',
  on: 'account',
  recent: true,
  route: 'DELETE /accounts/:id',
  command: { usage: 'user delete <user>', irreversible: true, says: () => 'Deleted.' },
  async perform(work) {
    const { core, account } = work;
    if (isSelf(work, account)) return refuse('not-yourself');
    // The person would still be there, and sign in with a password alone.
    if (await core.directory?.findById(account.id)) return refuse('accounts-in-directory');
    return eraseAccount(core, account);
  },
});
