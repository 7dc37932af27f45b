import { z } from 'zod';
import { announceEmail } from '../../accounts/changes/email.js';
import { deleteAccount as eraseAccount } from '../../accounts/changes/lifecycle.js';
import { notify } from '../../accounts/notices.js';
import { changedNames } from '../../accounts/profile.js';
import { updateAccount } from '../../accounts/repository.js';
import { forgetFailures, switchedOff } from '../../accounts/sign-in/throttle.js';
import { standingOf } from '../../accounts/standing.js';
import { recordEvent } from '../../events/record-event.js';
import { refuse } from '../../outcomes/outcome.js';
import { isSelf } from '../operation/authority.js';
import { nameFields } from '../operation/fields.js';
import { operation } from '../operation/operation.js';
import { pageOf, searchQuery } from '../operation/paging.js';
import { accountView, viewAccount } from './account-view.js';
import { addressChange, addressFields } from './address.js';
import { listPeople } from './people.js';

const accountDetails = accountView.extend({
  switchedOff: z.array(z.string()).describe('Factors that wrong guesses have turned off'),
  onHold: z.boolean().describe("Its places in the host's own tables wait to be confirmed"),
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
    const standing = await standingOf(core, account);
    return {
      ok: true,
      ...viewAccount(account, standing),
      switchedOff: await switchedOff(core, account),
      onHold: standing.places.some(({ hosted, onHold }) => hosted && onHold),
    };
  },
});

export const editAccount = operation({
  name: 'editAccount',
  summary: "Change an account's names or address, or vouch for the address",
  right: 'operator',
  on: 'account',
  recent: true,
  input: z.strictObject({ ...nameFields, ...addressFields }),
  answer: accountView,
  route: 'PATCH /accounts/:id',
  command: { usage: 'user edit <user>' },
  async perform({ core, account }, input) {
    if (core.directory) return refuse('accounts-in-directory');
    const saved = await updateAccount(core, account, (current) => {
      const address = addressChange(current, input);
      return address.ok
        ? { ...current, ...address.fields, ...changedNames(current, input) }
        : address;
    });
    if (!saved.ok) return saved.reason === 'taken' ? refuse('email-taken') : saved;
    const { email } = saved.account;
    if (email !== account.email) {
      if (email) await announceEmail(core, account, saved.account, email);
      else notify(core, account, 'email-changed');
    }
    await recordEvent(core, 'account-edited', saved, { fields: Object.keys(input).join(' ') });
    return { ok: true, ...viewAccount(saved.account, await standingOf(core, saved.account)) };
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
