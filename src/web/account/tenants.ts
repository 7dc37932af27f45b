import {
  acceptanceRefusal,
  admitsNewcomers,
  readInvitation,
} from '../../accounts/memberships/invitations.js';
import { leaveTenant } from '../../accounts/memberships/membership.js';
import { ownSignInUrl } from '../../oidc/clients/own-client.js';
import { INVITATION_PATH, linkToken, renderDeadLink } from '../links/links.js';
import { notice, redirect, render } from '../page/respond.js';
import type { Routes } from '../page/routes.js';
import type { Visit } from '../page/visit.js';
import { type Confirmation, confirmRoute } from './confirm.js';
import { heldInvitation, join } from './joining.js';
import { reclaimAndJoin } from './reclaim.js';
import { changing, type SignedIn, signedInAs } from './signed-in.js';

async function showInvitation(visit: Visit): Promise<void> {
  const { core, provider } = visit;
  const token = linkToken(visit, 'invitation').peek();
  // Signing up has accepted it already.
  if (!token) return redirect(visit, '/account');
  const open = await readInvitation(core, token);
  if (!open) return renderDeadLink(visit, 'invitation-expired');
  const member = await signedInAs(visit);
  const { role } = open.invitation;
  const maySignUp = admitsNewcomers(core) || (!core.directory && role === 'operator');
  const signInUrl = (prompt: 'login' | 'create'): string =>
    ownSignInUrl(core, provider, { returnTo: INVITATION_PATH, prompt });
  render(member ?? visit, 'account/invitation', {
    role,
    tenant: open.tenant?.name,
    login: member?.account.login,
    signInUrl: signInUrl('login'),
    hasDirectory: core.directory !== undefined,
    signUpUrl: maySignUp && signInUrl('create'),
  });
}

async function accept(member: SignedIn): Promise<void> {
  const open = await heldInvitation(member);
  if (!open) return renderDeadLink(member, 'invitation-expired');
  const refusal = acceptanceRefusal(member.account, open);
  if (refusal?.reason === 'reclaim-first') return reclaimAndJoin(member, open);
  const { path, message } = await join(member, member.account, open);
  redirect(member, path, message);
}

function leaving({ standing, params }: SignedIn): Confirmation | undefined {
  const place = standing.places.find(({ tenant }) => tenant === params.slug);
  return (
    place && {
      text: 'leave-tenant',
      subject: place.name,
      danger: true,
      change: { action: 'manage' },
      async act(member) {
        const left = await leaveTenant(member.core, member.account, place.tenant);
        redirect(member, '/account', left.ok ? notice('left-tenant') : left);
      },
    }
  );
}

export function tenantRoutes(routes: Routes): void {
  routes.get(INVITATION_PATH, showInvitation);
  routes.post(INVITATION_PATH, changing({ action: 'manage' }, accept));
  confirmRoute(routes, '/account/leave/:slug', leaving);
}
