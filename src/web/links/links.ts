import { readLink } from '../../accounts/links.js';
import { readInvitation } from '../../accounts/memberships/invitations.js';
import { signInPath } from '../../oidc/authorization/interactions.js';
import { OPENING_LINK, ownSignInUrl } from '../../oidc/clients/own-client.js';
import { isWaiting } from '../../oidc/internals/interaction-model.js';
import { HOUR } from '../../runtime/clock.js';
import { redirect, redirectTo, renderProblem } from '../page/respond.js';
import type { Routes } from '../page/routes.js';
import { type Stash, stash } from '../page/stash.js';
import type { Visit } from '../page/visit.js';

export const INVITATION_PATH = '/account/invitation';

/** A token moves from the address into a cookie, so it stays out of the history and of referrers. */
export function linkToken(
  visit: Visit,
  kind: 'link' | 'verification' | 'invitation',
): Stash<string> {
  return stash(visit, { name: kind, life: HOUR });
}

/** The interaction that asked for a link, so that opening it in the same browser carries on there. */
export function waitingForLink(visit: Visit): Stash<string> {
  return stash(visit, { name: 'waiting', path: '/passkeys/link', life: HOUR });
}

export function renderDeadLink(visit: Visit, problem = 'link-expired'): void {
  const href = `${visit.core.place.pages}/account`;
  renderProblem(visit, 410, problem, { href, label: visit.language.t('action.to-account') });
}

/** Opening a link spends nothing: that takes a sign-in, or a press of a button. */
export function linkRoutes(routes: Routes): void {
  routes.get('/passkeys/link/:token', async (visit) => {
    const { core, provider, params } = visit;
    const token = params.token ?? '';
    const link = await readLink(core, token);
    if (!link) return renderDeadLink(visit);
    if (link.purpose === 'verify-email') {
      linkToken(visit, 'verification').put(token);
      return redirect(visit, '/account/email/verify');
    }
    linkToken(visit, 'link').put(token);
    const uid = waitingForLink(visit).peek();
    if (uid && (await isWaiting(provider, uid))) return redirect(visit, `${signInPath(uid)}/link`);
    redirectTo(visit, ownSignInUrl(core, provider, { returnTo: OPENING_LINK, prompt: 'login' }));
  });

  routes.get('/passkeys/invitation/:token', async (visit) => {
    const token = visit.params.token ?? '';
    if (!(await readInvitation(visit.core, token)))
      return renderDeadLink(visit, 'invitation-expired');
    linkToken(visit, 'invitation').put(token);
    redirect(visit, INVITATION_PATH);
  });
}
