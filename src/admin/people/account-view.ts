import { z } from 'zod';
import type { Account } from '../../accounts/account.js';
import type { AccountStanding } from '../../accounts/standing.js';
import { date, dateOf, role } from '../operation/fields.js';
import { personView, viewPerson } from './people.js';

export const accountView = personView.extend({
  email: z.string().optional(),
  operator: z.boolean(),
  createdAt: date,
  tenants: z.array(z.object({ slug: z.string(), role, suspended: z.boolean() })),
});

export type AccountView = z.output<typeof accountView>;

export function viewAccount(account: Account, standing: AccountStanding): AccountView {
  return {
    ...viewPerson(account, standing),
    email: account.email,
    operator: account.operator === true,
    createdAt: dateOf(account.createdAt),
    tenants: account.memberships.map(({ tenant, role, suspended }) => ({
      slug: tenant,
      role,
      suspended: suspended === true,
    })),
  };
}
