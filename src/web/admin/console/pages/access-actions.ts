import type { Like, Operation } from '../../../../admin/operation/operation.js';
import {
  liftAccountSuspension,
  liftMemberSuspension,
  signOutAccount,
  signOutMember,
  suspendAccount,
  suspendMember,
} from '../../../../admin/people/access.js';
import {
  issueMemberRecoveryLink,
  issueRecoveryLink,
} from '../../../../admin/people/recovery-links.js';
import type { Action } from '../frame/confirm.js';

/** The same four on a member's page, and on the operator's page of an account. */
function accessActions(
  signOut: Operation,
  suspend: Operation,
  lift: Operation,
  issueLink: Like<typeof issueRecoveryLink>,
): Action[] {
  return [
    { name: 'sign-out', limits: 'access', act: signOut.run },
    { name: 'suspend', danger: true, limits: 'access', act: suspend.run },
    { name: 'lift', act: lift.run },
    {
      name: 'recovery-link',
      limits: 'link',
      async act(admin) {
        const link = await issueLink.run(admin);
        if (!link.ok) return link;
        const text = link.standsAlone ? 'recovery-link' : 'partial-recovery-link';
        return { ok: true, secret: { text, value: link.url } };
      },
    },
  ];
}

export const MEMBER_ACCESS: Action[] = accessActions(
  signOutMember,
  suspendMember,
  liftMemberSuspension,
  issueMemberRecoveryLink,
);

export const ACCOUNT_ACCESS: Action[] = accessActions(
  signOutAccount,
  suspendAccount,
  liftAccountSuspension,
  issueRecoveryLink,
);
