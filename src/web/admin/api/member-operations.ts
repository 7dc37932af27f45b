import * as answers from '../../../admin/operation/answers.js';
import * as inputs from '../../../admin/operation/inputs.js';
import {
  issueRecoveryLink,
  liftSuspension,
  signOut,
  suspend,
} from '../../../admin/people/access.js';
import { listMembers, removeMember, setRole, showMember } from '../../../admin/people/members.js';
import { showAdoption } from '../../../admin/tenants/adoption.js';
import { invite, listInvitations, revokeInvitation } from '../../../admin/tenants/invitations.js';
import { NOTHING, type Operation, operation } from './operation.js';

export const MEMBER_OPERATIONS: Operation[] = [
  operation(
    'listMembers',
    {
      route: 'GET /tenants/:slug/members',
      summary: 'List members, by login',
      input: inputs.searchQuery,
      answer: answers.pageOf(answers.memberView),
    },
    ({ acting, slug }, query) => listMembers(acting, slug, query),
  ),
  operation(
    'showAdoption',
    {
      route: 'GET /tenants/:slug/adoption',
      summary: 'Count members by method and compliance',
      input: NOTHING,
      answer: answers.adoptionView,
    },
    ({ acting, slug }) => showAdoption(acting, slug),
  ),
  operation(
    'showMember',
    {
      route: 'GET /tenants/:slug/members/:id',
      summary: 'Show a member',
      input: NOTHING,
      answer: answers.memberView,
    },
    ({ acting, slug, id }) => showMember(acting, { tenant: slug, id }),
  ),
  operation(
    'removeMember',
    {
      route: 'DELETE /tenants/:slug/members/:id',
      summary: 'Remove a member, whose account stays',
      input: NOTHING,
    },
    ({ acting, slug, id }) => removeMember(acting, { tenant: slug, id }),
  ),
  operation(
    'setRole',
    {
      route: 'PUT /tenants/:slug/members/:id/role',
      summary: "Change a member's role",
      input: inputs.roleInput,
      answer: inputs.roleInput,
    },
    ({ acting, slug, id }, { role }) => setRole(acting, { tenant: slug, id }, role),
  ),
  operation(
    'suspendMember',
    {
      route: 'PUT /tenants/:slug/members/:id/suspension',
      summary: 'Suspend a member',
      input: NOTHING,
      answer: answers.reachView,
    },
    ({ acting, slug, id }) => suspend(acting, { tenant: slug, id }),
  ),
  operation(
    'liftMemberSuspension',
    {
      route: 'DELETE /tenants/:slug/members/:id/suspension',
      summary: "Lift a member's suspension",
      input: NOTHING,
      answer: answers.reachView,
    },
    ({ acting, slug, id }) => liftSuspension(acting, { tenant: slug, id }),
  ),
  operation(
    'signOutMember',
    {
      route: 'POST /tenants/:slug/members/:id/sign-out',
      summary: 'Sign a member out everywhere',
      input: NOTHING,
      answer: answers.reachView,
    },
    ({ acting, slug, id }) => signOut(acting, { tenant: slug, id }),
  ),
  operation(
    'issueMemberRecoveryLink',
    {
      route: 'POST /tenants/:slug/members/:id/recovery-link',
      summary: 'Issue a recovery link for a member',
      input: NOTHING,
      answer: answers.recoveryLinkView,
      creates: true,
    },
    ({ acting, slug, id }) => issueRecoveryLink(acting, { tenant: slug, id }),
  ),
  operation(
    'listInvitations',
    {
      route: 'GET /tenants/:slug/invitations',
      summary: 'List open invitations',
      input: inputs.pageQuery,
      answer: answers.pageOf(answers.invitationView),
    },
    ({ acting, slug }, query) => listInvitations(acting, slug, query),
  ),
  operation(
    'invite',
    {
      route: 'POST /tenants/:slug/invitations',
      summary: 'Invite someone',
      input: inputs.invitationInput,
      answer: answers.newInvitationView,
      creates: true,
    },
    ({ acting, slug }, input) => invite(acting, slug, input),
  ),
  operation(
    'revokeInvitation',
    {
      route: 'DELETE /tenants/:slug/invitations/:id',
      summary: 'Withdraw an invitation',
      input: NOTHING,
    },
    ({ acting, slug, id }) => revokeInvitation(acting, slug, id),
  ),
];
