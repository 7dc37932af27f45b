import { z } from 'zod';
import type { Account } from '../../accounts/account.js';
import { membershipOf } from '../../accounts/memberships/membership.js';
import type { AccountStanding } from '../../accounts/standing.js';
import { isManagedBy } from '../../policy/tenants-word.js';
import { groupsAmong } from '../../tenants/groups.js';
import { date, dateOf, role } from '../operation/fields.js';
import type { Work } from '../operation/operation.js';
import { deviceFlow, isDeviceFlowOpen } from '../tenants/device-flow.js';
import { readiness } from '../tenants/readiness.js';
import { personView, viewPerson } from './people.js';

export const memberView = personView.extend({
  deviceFlow,
  email: z.string().optional().describe('Proved, or vouched for'),
  role,
  groups: z.array(z.string()).describe("The names of this tenant's groups that they are in"),
  since: date,
  compliant: z.boolean().describe("Has what the tenant's policy asks for, grace aside"),
  managed: z.boolean().describe("The tenant's admins have power over the whole account"),
  suspendedByOperator: z.boolean(),
  onHold: z.boolean().describe("Recovered by another tenant's link, and kept out until confirmed"),
  invitation: z
    .object({ id: z.string(), address: z.string().optional() })
    .optional()
    .describe('The one that they joined by, with the address that it was for'),
});

export type MemberView = z.output<typeof memberView>;

/** Shows the tenant's members. It names none of their other tenants, nor their groups in those. */
export async function memberViewer(
  work: Work<'tenant'>,
): Promise<(account: Account, standing: AccountStanding) => MemberView> {
  const { core, tenant } = work;
  const isOpen = await isDeviceFlowOpen(work, tenant);
  return (account, standing) => {
    const membership = membershipOf(account, tenant.slug);
    if (!membership) {
      throw new Error(`Account ${account.id} is listed in a tenant that it is not in`);
    }
    return {
      ...viewPerson(account, standing, tenant.slug),
      deviceFlow: isOpen,
      email: account.email,
      role: membership.role,
      groups: groupsAmong(tenant, membership.groupIds).map(({ name }) => name),
      since: dateOf(membership.since),
      compliant: readiness(core, account, tenant) === 'complies',
      managed: isManagedBy(standing, tenant.slug),
      suspended: Boolean(account.suspended || membership.suspended),
      suspendedByOperator: account.suspended === true && account.suspendedBy !== tenant.slug,
      onHold: membership.onHold === true,
      invitation: membership.invitation,
    };
  };
}
