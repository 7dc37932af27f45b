import { z } from 'zod';
import { membershipOf } from '../../accounts/memberships/membership.js';
import { factorsOf } from '../../accounts/standing.js';
import type { Core } from '../../core/core.js';
import { recordEvent } from '../../events/record-event.js';
import { refuse } from '../../outcomes/outcome.js';
import { atLeast, strictest } from '../../policy/levels.js';
import { complies } from '../../policy/requirements.js';
import { replacePolicy, requirementToday } from '../../policy/tenant-policy.js';
import { DAY } from '../../runtime/clock.js';
import type { Tenant } from '../../tenants/tenant.js';
import { updateTenant } from '../../tenants/tenant.js';
import type { Acting } from '../operation/authority.js';
import { count, level } from '../operation/fields.js';
import { operation } from '../operation/operation.js';
import { forEachMember, placeIn, readiness } from './readiness.js';
import { policyView, viewTenant } from './tenant-view.js';

const SAMPLE_SIZE = 20;

export const policyInput = z
  .strictObject({
    level,
    adminLevel: level.optional().describe('A stricter level for admins'),
    keys: z
      .strictObject({
        deviceBound: z.boolean().optional().describe('Only keys that cannot be copied'),
        aaguids: z.array(z.guid().toLowerCase()).max(50).optional().describe('Attested models'),
      })
      .optional(),
    maxSessionMinutes: z
      .int()
      .min(5)
      .max(525_600)
      .optional()
      .describe('The oldest sign-in that counts'),
    forbidRememberedBrowsers: z.boolean().optional().describe('Always ask for the second step'),
    forbidDeviceFlow: z.boolean().optional().describe('Members cannot connect a device by a code'),
    graceDays: z
      .number()
      .min(0)
      .max(365)
      .default(0)
      .describe('How long members who cannot comply are only reminded'),
  })
  .refine(
    ({ level, adminLevel = level, keys }) =>
      atLeast(strictest([level, adminLevel]), 'phr') ||
      !(keys?.deviceBound || keys?.aaguids?.length),
    { path: ['keys'], message: 'rules for keys need level or adminLevel to be phr or phrh' },
  );

export type PolicyInput = z.output<typeof policyInput>;

const group = z.object({ count, sample: z.array(z.object({ id: z.string(), login: z.string() })) });

const previewView = z.object({
  complies: group,
  willEnrol: group,
  needsHelp: group,
  locksYouOut: z.boolean(),
});

function withPolicy(
  core: Pick<Core, 'clock'>,
  tenant: Tenant,
  { graceDays, ...wanted }: PolicyInput,
): Tenant {
  const now = core.clock();
  const graceUntil = now + Math.round(graceDays * DAY);
  return { ...tenant, policy: replacePolicy(tenant.policy, wanted, graceUntil, now) };
}

/**
 * Nobody can tell whether the admin has a device that would do. So they meet the policy already, or
 * have a grace period in which to enrol or to take it back.
 */
function locksOut({ core, authority }: Acting, tenant: Tenant): boolean {
  if (authority.kind !== 'person' || !membershipOf(authority.account, tenant.slug)) return false;
  const { account } = authority;
  const factors = factorsOf(core, account);
  const today = requirementToday(placeIn(account, tenant), factors, core.clock());
  return !complies(factors, today) || readiness(core, account, tenant) === 'needsHelp';
}

function groupInWords({ count, sample }: z.output<typeof group>): string {
  const logins = sample.map(({ login }) => login).join(', ');
  return `${count}  ${logins}${count > sample.length ? ', …' : ''}`;
}

export const showPolicy = operation({
  name: 'showPolicy',
  summary: 'Show the policy',
  right: 'admin',
  on: 'tenant',
  answer: policyView,
  route: 'GET /tenants/:slug/policy',
  command: { usage: 'tenant show-policy <slug>' },
  perform: async ({ core, tenant }) => ({ ok: true, ...viewTenant(core, tenant).policy }),
});

/** What the input leaves out is switched off. */
export const savePolicy = operation({
  name: 'savePolicy',
  summary: 'Replace the whole policy',
  right: 'admin',
  on: 'tenant',
  recent: true,
  input: policyInput,
  answer: policyView,
  route: 'PUT /tenants/:slug/policy',
  command: { usage: 'tenant policy <slug>' },
  async perform(work, input) {
    const { core } = work;
    const saved = await updateTenant(core, work.tenant, (current) => {
      const tenant = withPolicy(core, current, input);
      return locksOut(work, tenant) ? refuse('locks-you-out') : { ok: true, tenant };
    });
    if (!saved.ok) return saved;
    const details = { level: input.level, policy: JSON.stringify(input) };
    await recordEvent(core, 'policy-changed', { tenant: saved.tenant.slug }, details);
    return { ok: true, ...viewTenant(core, saved.tenant).policy };
  },
});

export const previewPolicy = operation({
  name: 'previewPolicy',
  summary: 'See whom a policy would affect, without saving it',
  right: 'admin',
  on: 'tenant',
  lapsedTokenMay: true,
  input: policyInput,
  answer: previewView,
  route: 'POST /tenants/:slug/policy/preview',
  command: {
    usage: 'tenant policy <slug>',
    chosenBy: 'preview',
    says: ({ complies, willEnrol, needsHelp }) => ({
      'Comply already': groupInWords(complies),
      'Will have to enrol': groupInWords(willEnrol),
      'Would need help': groupInWords(needsHelp),
    }),
  },
  async perform(work, input) {
    const { core, tenant } = work;
    const proposed = withPolicy(core, tenant, input);
    const preview: z.output<typeof previewView> = {
      complies: { count: 0, sample: [] },
      willEnrol: { count: 0, sample: [] },
      needsHelp: { count: 0, sample: [] },
      locksYouOut: locksOut(work, proposed),
    };
    await forEachMember(core, tenant.slug, (account) => {
      const group = preview[readiness(core, account, proposed)];
      group.count += 1;
      if (group.count <= SAMPLE_SIZE) group.sample.push({ id: account.id, login: account.login });
    });
    return { ok: true, ...preview };
  },
});
