import { z } from 'zod';
import {
  bare,
  createClient,
  deleteClient,
  listClients,
  renewClientSecret,
  replaceClient,
  showClient,
} from '../../../admin/clients/clients.js';
import * as answers from '../../../admin/operation/answers.js';
import * as inputs from '../../../admin/operation/inputs.js';
import { NOTHING, type Operation, operation } from './operation.js';

export const CLIENT_OPERATIONS: Operation[] = [
  operation(
    'listClients',
    {
      route: 'GET /clients',
      summary: 'List stored clients, and the IDs of those in the settings (operator)',
      input: inputs.pageQuery,
      answer: answers.pageOf(answers.clientView).extend({ configured: z.array(z.string()) }),
    },
    ({ acting }, query) => listClients(acting, query),
  ),
  operation(
    'createClient',
    {
      route: 'POST /clients',
      summary: 'Create a client (operator)',
      input: inputs.clientInput,
      answer: answers.newClientView,
      creates: true,
    },
    ({ acting, judge }, input) => bare(createClient(acting, judge, input)),
  ),
  operation(
    'showClient',
    {
      route: 'GET /clients/:id',
      summary: 'Show a client (operator)',
      input: NOTHING,
      answer: answers.clientView,
    },
    ({ acting, id }) => bare(showClient(acting, id)),
  ),
  operation(
    'replaceClient',
    {
      route: 'PUT /clients/:id',
      summary: "Replace a client's metadata (operator)",
      input: inputs.clientInput,
      answer: answers.newClientView,
    },
    ({ acting, judge, id }, input) => bare(replaceClient(acting, judge, id, input)),
  ),
  operation(
    'renewClientSecret',
    {
      route: 'POST /clients/:id/secret',
      summary: "Replace a client's secret (operator)",
      input: NOTHING,
      answer: answers.newClientView,
    },
    ({ acting, judge, id }) => bare(renewClientSecret(acting, judge, id)),
  ),
  operation(
    'deleteClient',
    { route: 'DELETE /clients/:id', summary: 'Delete a client (operator)', input: NOTHING },
    ({ acting, id }) => deleteClient(acting, id),
  ),
];
