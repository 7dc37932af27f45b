import type { Target } from '../../../../admin/operation/authority.js';
import {
  issueRecoveryLink,
  liftSuspension,
  signOut,
  suspend,
} from '../../../../admin/people/access.js';
import type { Action } from '../frame/confirm.js';
import type { AdminVisit } from '../frame/console.js';

const targetOf = ({ slug, id }: AdminVisit): Target => ({ id, tenant: slug || undefined });

/** On a member's page, and on the operator's page of an account. */
export const ACCESS_ACTIONS: Action[] = [
  { name: 'sign-out', limits: 'access', act: (admin) => signOut(admin.acting, targetOf(admin)) },
  {
    name: 'suspend',
    danger: true,
    limits: 'access',
    act: (admin) => suspend(admin.acting, targetOf(admin)),
  },
  { name: 'lift', act: (admin) => liftSuspension(admin.acting, targetOf(admin)) },
  {
    name: 'recovery-link',
    limits: 'link',
    async act(admin) {
      const link = await issueRecoveryLink(admin.acting, targetOf(admin));
      if (!link.ok) return link;
      const text = link.standsAlone ? 'recovery-link' : 'partial-recovery-link';
      return { ok: true, secret: { text, value: link.url } };
    },
  },
];
