import { DAY } from '../../../src/runtime/clock.js';
import { relyingParty } from '../../support/relying-party.js';
import { unseat } from '../rules/accounts.js';
import { isPerson } from '../rules/rights.js';
import { levelOf, reaches } from '../rules/secrets.js';
import { FIRST_POLICY, nextPolicy, type Tenant } from '../rules/tenants.js';
import type { World } from '../world.js';
import { type Action, adminAction } from './action.js';

async function deleteTenant(world: World, tenant: Tenant) {
  await world.asOperator('DELETE', `/tenants/${tenant.slug}`);
  for (const right of world.rights) if (right.tenant === tenant) right.gone = true;
  for (const account of world.accounts.values()) {
    if (account.seats.has(tenant)) unseat(account, tenant, 'removed');
    if (account.suspendedBy === tenant) account.suspendedBy = 'operator';
  }
}

export const makeTenant: Action = {
  says: ({ tenant }) => `the operator deletes any ${tenant}, and makes it anew, with its app`,
  async run({ world, tenant: earlier, cast: { tenant: name } }) {
    if (earlier) await deleteTenant(world, earlier);
    const slug = world.own(name);
    const client = {
      ...world.server.client,
      client_id: slug,
      client_secret: `the-secret-of-${slug}`,
    };
    await world.asOperator('POST', '/tenants', { slug, name });
    await world.asOperator('POST', '/clients', { ...client, tenant: slug });
    const app = await relyingParty(world.server.issuer, client);
    world.tenants.set(name, { name, slug, app, policy: FIRST_POLICY });
    return 'done';
  },
};

export const setPolicy = adminAction({
  says: ({ by, tenant, level, graceDays }) =>
    `${by} sets the policy of ${tenant} to ${level}, with ${graceDays} days of grace`,
  request: ({ level, graceDays }) => ({
    api: 'PUT /policy',
    form: '/policy',
    fields: { level, graceDays },
  }),
  // An admin may not lock themselves out.
  excused: ({ by, level }) => isPerson(by) && !reaches(levelOf(by.secrets), level),
  record({ tenant, level, graceDays }) {
    tenant.policy = nextPolicy(tenant.policy, level, Date.now() + graceDays * DAY);
  },
});
