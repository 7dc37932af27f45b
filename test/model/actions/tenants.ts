import { DAY } from '../../../src/runtime/clock.js';
import { registerApps, saveSharedApps } from '../browsing/clients.js';
import { hold, RIGHTS_END } from '../principles.js';
import { unseat } from '../rules/accounts.js';
import { isPerson } from '../rules/rights.js';
import { levelOf, reaches } from '../rules/secrets.js';
import { FIRST_POLICY, nextPolicy, type Tenant } from '../rules/tenants.js';
import type { World } from '../world.js';
import { type Action, adminAction } from './action.js';

/** The shared apps name its groups. The operator takes those out first, and names them anew. */
async function deleteTenant(world: World, tenant: Tenant) {
  const path = `/tenants/${tenant.slug}`;
  const { status } = await world.server.api('DELETE', path);
  hold(
    RIGHTS_END,
    status === 409,
    `shared apps name ${tenant.name}, and deleting it gave ${status}`,
  );
  await saveSharedApps(world, { without: tenant });
  await world.asOperator('DELETE', path);
  for (const right of world.rights) if (right.tenant === tenant) right.gone = true;
  for (const account of world.accounts.values()) {
    if (account.seats.has(tenant)) unseat(account, tenant, 'removed');
    if (account.suspendedBy === tenant) account.suspendedBy = 'operator';
  }
}

export const makeTenant: Action = {
  says: ({ tenant }) => `the operator deletes any ${tenant}, and makes it anew, with its apps`,
  async run({ world, tenant: earlier, cast: { tenant: name } }) {
    if (earlier) await deleteTenant(world, earlier);
    const slug = world.own(name);
    await world.asOperator('POST', '/tenants', { slug, name });
    const tenant: Tenant = { name, slug, policy: FIRST_POLICY, groups: new Set() };
    tenant.apps = await registerApps(world, tenant);
    world.tenants.set(name, tenant);
    if (earlier) await saveSharedApps(world);
    return 'done';
  },
};

export const setPolicy = adminAction({
  says: ({ by, tenant, level, graceDays, forbidsDevices }) =>
    `${by} sets the policy of ${tenant} to ${level}, with ${graceDays} days of grace` +
    (forbidsDevices ? ', and forbids the device flow' : ''),
  request: ({ level, graceDays, forbidsDevices }) => ({
    api: 'PUT /policy',
    form: '/policy',
    fields: { level, graceDays, forbidDeviceFlow: forbidsDevices || undefined },
  }),
  // An admin may not lock themselves out.
  excused: ({ by, level }) => isPerson(by) && !reaches(levelOf(by.secrets), level),
  record({ tenant, level, graceDays, forbidsDevices }) {
    tenant.forbidsDevices = forbidsDevices;
    tenant.policy = nextPolicy(tenant.policy, level, Date.now() + graceDays * DAY);
  },
});
