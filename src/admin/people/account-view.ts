import { z } from 'zod';
import type { Account } from '../../accounts/account.js';
import type { AccountStanding } from '../../accounts/standing.js';
import { date, dateOf, role } from '../operation/fields.js';
import { personView, viewPerson } from './people.js';

export const accountView = personView.extend({
  givenName: z.string().optional(),
  familyName: z.string().optional(),
  email: z.string().optional().describe('Proved, or vouched for'),
  unverifiedEmail: z.string().optional(),
  operator: z.boolean(),
  createdAt: date,
  updatedAt: date.describe('When its login, names, verified address or language last changed'),
  tenants: z.array(
    z.object({ slug: z.string(), role, suspended: z.boolean(), onHold: z.boolean() }),
  ),
});

export type AccountView = z.output<typeof accountView>;

export function viewAccount(account: Account, standing: AccountStanding): AccountView {
  return {
    ...viewPerson(account, standing),
    givenName: account.givenName,
    familyName: account.familyName,
    email: account.email,
    unverifiedEmail: account.pendingEmail,
    operator: account.operator === true,
    createdAt: dateOf(account.createdAt),
    updatedAt: dateOf(account.updatedAt ?? account.createdAt),
    tenants: account.memberships.map(({ tenant, role, suspended, onHold }) => ({
      slug: tenant,
      role,
      suspended: suspended === true,
      onHold: onHold === true,
    })),
  };
}
