import { z } from 'zod';
import { factorsOf } from '../../accounts/standing.js';
import type { Core } from '../../core/core.js';
import { has, provenFactors } from '../../policy/factors.js';
import { MINUTE } from '../../runtime/clock.js';
import { digest } from '../../secrets/tokens.js';
import type { Tenant } from '../../tenants/tenant.js';
import { count, date, dateOf } from '../operation/fields.js';
import { operation } from '../operation/operation.js';
import { deviceFlow, isDeviceFlowOpen } from './device-flow.js';
import { forEachMember, readiness } from './readiness.js';

const BEST_FIRST = ['passkey', 'security-key', 'totp', 'password'] as const;

/** Counting reads every member, so a large tenant's counts are kept for a while. */
const KEPT_FROM_MEMBERS = 2000;
const KEPT_FOR = 5 * MINUTE;

const adoptionView = z.object({
  members: count,
  compliant: count,
  best: z
    .object({ passkey: count, 'security-key': count, totp: count, password: count, none: count })
    .describe('Members by the best method that they have'),
  countedAt: date,
});

type AdoptionView = z.output<typeof adoptionView>;

async function countMembers(core: Core, tenant: Tenant): Promise<AdoptionView> {
  const adoption: AdoptionView = {
    members: 0,
    compliant: 0,
    best: { passkey: 0, 'security-key': 0, totp: 0, password: 0, none: 0 },
    countedAt: dateOf(core.clock()),
  };
  await forEachMember(core, tenant.slug, (account) => {
    const factors = provenFactors(factorsOf(core, account));
    adoption.members += 1;
    adoption.best[BEST_FIRST.find((method) => has(factors, method)) ?? 'none'] += 1;
    if (readiness(core, account, tenant) === 'complies') adoption.compliant += 1;
  });
  return adoption;
}

async function adoptionOf(core: Core, tenant: Tenant): Promise<AdoptionView> {
  const kept = core.store.documents<AdoptionView>('counters');
  // The policy is part of the ID, so a new one is counted afresh.
  const id = `adoption:${digest(JSON.stringify([tenant.slug, tenant.createdAt, tenant.policy]))}`;
  const known = await kept.get(id);
  if (known) return known.data;

  const adoption = await countMembers(core, tenant);
  if (adoption.members >= KEPT_FROM_MEMBERS) {
    await kept.write(id, 0, adoption, { expiresAt: core.clock() + KEPT_FOR });
  }
  return adoption;
}

export const showAdoption = operation({
  name: 'showAdoption',
  summary: 'Count members by method and compliance',
  right: 'admin',
  on: 'tenant',
  answer: adoptionView.extend({ deviceFlow }),
  route: 'GET /tenants/:slug/adoption',
  command: { usage: 'tenant adoption <slug>' },
  async perform(work) {
    const { core, tenant } = work;
    const adoption = await adoptionOf(core, tenant);
    return { ok: true, ...adoption, deviceFlow: await isDeviceFlowOpen(work, tenant) };
  },
});
