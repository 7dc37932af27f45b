import { z } from 'zod';
import type { Core } from '../../core/core.js';
import type { Tenant } from '../../tenants/tenant.js';
import { count, date, dateOf, level } from '../operation/fields.js';

export const policyView = z.object({
  level,
  adminLevel: level.optional(),
  keys: z
    .object({ deviceBound: z.boolean().optional(), aaguids: z.array(z.string()).optional() })
    .optional(),
  maxSessionMinutes: count.optional(),
  forbidRememberedBrowsers: z.boolean().optional(),
  forbidDeviceFlow: z.boolean().optional(),
  graceUntil: date.optional().describe('Present while a grace period runs'),
});

export const tenantView = z.object({
  slug: z.string(),
  name: z.string(),
  policy: policyView,
  createdAt: date,
});

export type PolicyView = z.output<typeof policyView>;

export type TenantView = z.output<typeof tenantView>;

export function viewTenant(
  core: Pick<Core, 'clock'>,
  { slug, name, policy, createdAt }: Tenant,
): TenantView {
  const { grace, ...rules } = policy;
  const graceUntil = grace && grace.until > core.clock() ? dateOf(grace.until) : undefined;
  return { slug, name, policy: { ...rules, graceUntil }, createdAt: dateOf(createdAt) };
}
