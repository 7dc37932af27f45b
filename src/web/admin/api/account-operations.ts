import { z } from 'zod';
import { exportEvents, listEvents } from '../../../admin/events/events.js';
import * as answers from '../../../admin/operation/answers.js';
import * as inputs from '../../../admin/operation/inputs.js';
import {
  issueRecoveryLink,
  liftSuspension,
  signOut,
  suspend,
} from '../../../admin/people/access.js';
import {
  createAccount,
  issueOperatorLink,
  listAccounts,
  listOperators,
  removeAccount,
  setOperator,
  showAccount,
  switchFactorsOn,
} from '../../../admin/people/accounts.js';
import { NOTHING, type Operation, operation } from './operation.js';

export const ACCOUNT_OPERATIONS: Operation[] = [
  operation(
    'createAccount',
    {
      route: 'POST /accounts',
      summary: "Create an account. A tenant's token must name its tenant",
      input: inputs.accountInput,
      answer: z.object({ id: z.string() }),
      creates: true,
    },
    ({ acting }, input) => createAccount(acting, input),
  ),
  operation(
    'listAccounts',
    {
      route: 'GET /accounts',
      summary: 'List accounts, by login (operator)',
      input: inputs.searchQuery,
      answer: answers.pageOf(answers.accountView),
    },
    ({ acting }, query) => listAccounts(acting, query),
  ),
  operation(
    'showAccount',
    {
      route: 'GET /accounts/:id',
      summary: 'Show an account (operator)',
      input: NOTHING,
      answer: answers.accountDetails,
    },
    ({ acting, id }) => showAccount(acting, id),
  ),
  operation(
    'deleteAccount',
    { route: 'DELETE /accounts/:id', summary: 'Delete an account (operator)', input: NOTHING },
    ({ acting, id }) => removeAccount(acting, id),
  ),
  operation(
    'suspendAccount',
    {
      route: 'PUT /accounts/:id/suspension',
      summary: 'Suspend an account (operator)',
      input: NOTHING,
      answer: answers.reachView,
    },
    ({ acting, id }) => suspend(acting, { id }),
  ),
  operation(
    'liftAccountSuspension',
    {
      route: 'DELETE /accounts/:id/suspension',
      summary: "Lift an account's suspension (operator)",
      input: NOTHING,
      answer: answers.reachView,
    },
    ({ acting, id }) => liftSuspension(acting, { id }),
  ),
  operation(
    'signOutAccount',
    {
      route: 'POST /accounts/:id/sign-out',
      summary: 'Sign an account out everywhere (operator)',
      input: NOTHING,
      answer: answers.reachView,
    },
    ({ acting, id }) => signOut(acting, { id }),
  ),
  operation(
    'issueRecoveryLink',
    {
      route: 'POST /accounts/:id/recovery-link',
      summary: 'Issue a recovery link that stands alone (operator)',
      input: NOTHING,
      answer: answers.recoveryLinkView,
      creates: true,
    },
    ({ acting, id }) => issueRecoveryLink(acting, { id }),
  ),
  operation(
    'switchFactorsOn',
    {
      route: 'POST /accounts/:id/unlock',
      summary: 'Switch the password and the app on again after wrong guesses (operator)',
      input: NOTHING,
    },
    ({ acting, id }) => switchFactorsOn(acting, id),
  ),
  operation(
    'listOperators',
    {
      route: 'GET /operators',
      summary: 'List operators (operator)',
      input: inputs.searchQuery,
      answer: answers.pageOf(answers.accountView),
    },
    ({ acting }, query) => listOperators(acting, query),
  ),
  operation(
    'addOperator',
    {
      route: 'PUT /operators/:id',
      summary: 'Make an account an operator (operator)',
      input: NOTHING,
    },
    ({ acting, id }) => setOperator(acting, id, true),
  ),
  operation(
    'removeOperator',
    {
      route: 'DELETE /operators/:id',
      summary: "Take the operator's role away (operator)",
      input: NOTHING,
    },
    ({ acting, id }) => setOperator(acting, id, false),
  ),
  operation(
    'issueOperatorLink',
    {
      route: 'POST /operator-link',
      summary: 'Issue a one-time link that makes an operator (operator)',
      input: NOTHING,
      answer: answers.linkView,
      creates: true,
    },
    ({ acting }) => issueOperatorLink(acting),
  ),
  operation(
    'listEvents',
    {
      route: 'GET /events',
      summary: 'List all events, newest first (operator)',
      input: inputs.eventQuery,
      answer: answers.pageOf(answers.eventView),
    },
    ({ acting }, query) => listEvents(acting, undefined, query),
  ),
  operation(
    'exportEvents',
    {
      route: 'GET /events.csv',
      summary: 'Export all events (operator)',
      input: inputs.eventFilter,
      answer: 'csv',
    },
    ({ acting }, filter) => exportEvents(acting, undefined, filter),
  ),
];
