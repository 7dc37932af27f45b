import { membershipOf } from '../../accounts/memberships/membership.js';
import { factorsOf } from '../../accounts/standing.js';
import type { Core } from '../../core/core.js';
import { recordEvent } from '../../events/record-event.js';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import { meets } from '../../policy/requirements.js';
import { replacePolicy, requirementToday } from '../../policy/tenant-policy.js';
import { DAY } from '../../runtime/clock.js';
import type { Tenant } from '../../tenants/tenant.js';
import { updateTenant } from '../../tenants/tenant.js';
import type { PolicyView, PreviewView } from '../operation/answers.js';
import { type Acting, openTenant } from '../operation/authority.js';
import type { PolicyInput } from '../operation/inputs.js';
import { forEachMember, placeIn, readiness } from './readiness.js';
import { viewTenant } from './tenants.js';

const SAMPLE_SIZE = 20;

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
  return !meets(factors, today) || readiness(core, account, tenant) === 'needsHelp';
}

export async function showPolicy(acting: Acting, slug: string): Promise<Outcome<PolicyView>> {
  const opened = await openTenant(acting, slug);
  return opened.ok ? { ok: true, ...viewTenant(acting.core, opened.tenant).policy } : opened;
}

export async function previewPolicy(
  acting: Acting,
  slug: string,
  input: PolicyInput,
): Promise<Outcome<PreviewView>> {
  const { core } = acting;
  const opened = await openTenant(acting, slug);
  if (!opened.ok) return opened;
  const proposed = withPolicy(core, opened.tenant, input);
  const preview: PreviewView = {
    complies: { count: 0, sample: [] },
    willEnrol: { count: 0, sample: [] },
    needsHelp: { count: 0, sample: [] },
    locksYouOut: locksOut(acting, proposed),
  };
  await forEachMember(core, slug, (account) => {
    const group = preview[readiness(core, account, proposed)];
    group.count += 1;
    if (group.count <= SAMPLE_SIZE) group.sample.push({ id: account.id, login: account.login });
  });
  return { ok: true, ...preview };
}

/** Replaces the whole policy: what the input leaves out is switched off. */
export async function savePolicy(
  acting: Acting,
  slug: string,
  input: PolicyInput,
): Promise<Outcome<PolicyView>> {
  const { core } = acting;
  const opened = await openTenant(acting, slug, 'recent');
  if (!opened.ok) return opened;
  const saved = await updateTenant(core, opened.tenant, (current) => {
    const tenant = withPolicy(core, current, input);
    return locksOut(acting, tenant) ? refuse('locks-you-out') : { ok: true, tenant };
  });
  if (!saved.ok) return saved;
  const details = { level: input.level, policy: JSON.stringify(input) };
  await recordEvent(core, 'policy-changed', { tenant: slug }, details);
  return { ok: true, ...viewTenant(core, saved.tenant).policy };
}
