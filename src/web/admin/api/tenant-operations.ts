import { exportEvents, listEvents } from '../../../admin/events/events.js';
import * as answers from '../../../admin/operation/answers.js';
import * as inputs from '../../../admin/operation/inputs.js';
import { previewPolicy, savePolicy, showPolicy } from '../../../admin/tenants/policy.js';
import {
  createTenant,
  deleteTenant,
  listTenants,
  renameTenant,
  showTenant,
} from '../../../admin/tenants/tenants.js';
import { createToken, listTokens, revokeToken } from '../../../admin/tenants/tokens.js';
import { NOTHING, type Operation, operation } from './operation.js';

export const TENANT_OPERATIONS: Operation[] = [
  operation(
    'listTenants',
    {
      route: 'GET /tenants',
      summary: 'List the tenants that the token may manage',
      input: inputs.pageQuery,
      answer: answers.pageOf(answers.tenantView),
    },
    ({ acting }, query) => listTenants(acting, query),
  ),
  operation(
    'createTenant',
    {
      route: 'POST /tenants',
      summary: 'Create a tenant (operator)',
      input: inputs.tenantInput,
      answer: answers.tenantView,
      creates: true,
    },
    ({ acting }, input) => createTenant(acting, input),
  ),
  operation(
    'showTenant',
    {
      route: 'GET /tenants/:slug',
      summary: 'Show a tenant',
      input: NOTHING,
      answer: answers.tenantView,
    },
    ({ acting, slug }) => showTenant(acting, slug),
  ),
  operation(
    'renameTenant',
    {
      route: 'PATCH /tenants/:slug',
      summary: 'Rename a tenant',
      input: inputs.nameInput,
      answer: answers.tenantView,
    },
    ({ acting, slug }, { name }) => renameTenant(acting, slug, name),
  ),
  operation(
    'deleteTenant',
    { route: 'DELETE /tenants/:slug', summary: 'Delete a tenant (operator)', input: NOTHING },
    ({ acting, slug }) => deleteTenant(acting, slug),
  ),
  operation(
    'showPolicy',
    {
      route: 'GET /tenants/:slug/policy',
      summary: 'Show the policy',
      input: NOTHING,
      answer: answers.policyView,
    },
    ({ acting, slug }) => showPolicy(acting, slug),
  ),
  operation(
    'savePolicy',
    {
      route: 'PUT /tenants/:slug/policy',
      summary: 'Replace the policy',
      input: inputs.policyInput,
      answer: answers.policyView,
    },
    ({ acting, slug }, input) => savePolicy(acting, slug, input),
  ),
  operation(
    'previewPolicy',
    {
      route: 'POST /tenants/:slug/policy/preview',
      summary: 'See whom a policy would affect, without saving it',
      input: inputs.policyInput,
      answer: answers.previewView,
    },
    ({ acting, slug }, input) => previewPolicy(acting, slug, input),
  ),
  operation(
    'listTokens',
    {
      route: 'GET /tenants/:slug/tokens',
      summary: 'List API tokens',
      input: inputs.pageQuery,
      answer: answers.pageOf(answers.tokenView),
    },
    ({ acting, slug }, query) => listTokens(acting, slug, query),
  ),
  operation(
    'createToken',
    {
      route: 'POST /tenants/:slug/tokens',
      summary: 'Create an API token for the tenant (operator)',
      input: inputs.nameInput,
      answer: answers.newTokenView,
      creates: true,
    },
    ({ acting, slug }, { name }) => createToken(acting, slug, name),
  ),
  operation(
    'revokeToken',
    { route: 'DELETE /tenants/:slug/tokens/:id', summary: 'Revoke an API token', input: NOTHING },
    ({ acting, slug, id }) => revokeToken(acting, slug, id),
  ),
  operation(
    'listTenantEvents',
    {
      route: 'GET /tenants/:slug/events',
      summary: "List the tenant's events, newest first",
      input: inputs.eventQuery,
      answer: answers.pageOf(answers.eventView),
    },
    ({ acting, slug }, query) => listEvents(acting, slug, query),
  ),
  operation(
    'exportTenantEvents',
    {
      route: 'GET /tenants/:slug/events.csv',
      summary: "Export the tenant's events",
      input: inputs.eventFilter,
      answer: 'csv',
    },
    ({ acting, slug }, filter) => exportEvents(acting, slug, filter),
  ),
];
