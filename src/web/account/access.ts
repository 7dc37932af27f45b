import { deleteAccount, signOutEverywhere } from '../../accounts/changes/lifecycle.js';
import { forgetBrowser } from '../../accounts/sign-in/remembered-browsers.js';
import { recordEvent } from '../../events/record-event.js';
import { endSession, revokeApps, sessionsOf } from '../../oidc/sessions/sessions.js';
import { digest } from '../../secrets/tokens.js';
import { notice, redirect, render } from '../page/respond.js';
import type { Routes } from '../page/routes.js';
import { type Confirmation, confirmRoute } from './confirm.js';
import { type SignedIn, signedIn } from './signed-in.js';

const SIGNED_OUT_PATH = '/account/signed-out';

async function signOut(member: SignedIn): Promise<void> {
  await endSession(member, member.session, { keepOffline: true });
  redirect(member, SIGNED_OUT_PATH);
}

async function signOutBrowser(member: SignedIn): Promise<void> {
  const { core, account, form } = member;
  const sessions = await sessionsOf(member, account.id);
  const chosen = sessions.filter(({ uid }) => digest(uid) === form('browser'));
  for (const session of chosen) await endSession(member, session);
  if (chosen.length > 0) await recordEvent(core, 'browser-signed-out', member, {});
  redirect(member, '/account', notice('browser-signed-out'));
}

async function revokeApp(member: SignedIn): Promise<void> {
  const client = member.form('app');
  let found = false;
  await revokeApps(member, member.account.id, (id) => {
    found ||= id === client;
    return id === client;
  });
  if (found) await recordEvent(member.core, 'app-revoked', member, { client });
  redirect(member, '/account', notice('app-revoked'));
}

async function forget(member: SignedIn): Promise<void> {
  await forgetBrowser(member.core, member.account, member.form('browser'));
  redirect(member, '/account', notice('browser-forgotten'));
}

const everywhere: Confirmation = {
  text: 'sign-out-everywhere',
  change: { action: 'manage' },
  async act(member, guard) {
    const done = await signOutEverywhere(member.core, member.account, guard);
    redirect(member, done.ok ? SIGNED_OUT_PATH : '/account', done.ok ? undefined : done);
  },
};

const deletion: Confirmation = {
  text: 'delete-account',
  danger: true,
  change: { action: 'manage' },
  async act(member, guard) {
    const { core, account } = member;
    const deleted = await deleteAccount(core, account, guard);
    if (!deleted.ok) return redirect(member, '/account', deleted);
    const signals = account.keys.map(({ id, rpId }) => ({
      signalName: 'unknownCredential',
      rpID: rpId,
      credentialID: id,
    }));
    render(member, 'account/deleted', { signals });
  },
};

export function accessRoutes(routes: Routes): void {
  routes.post('/account/sign-out', signedIn(signOut));
  routes.get(SIGNED_OUT_PATH, (visit) => render(visit, 'signed-out'));
  routes.post('/account/browsers/sign-out', signedIn(signOutBrowser));
  routes.post('/account/browsers/forget', signedIn(forget));
  routes.post('/account/apps/revoke', signedIn(revokeApp));
  confirmRoute(routes, '/account/sign-out-everywhere', () => everywhere);
  confirmRoute(routes, '/account/delete', ({ core, account }) =>
    core.directory ? undefined : { ...deletion, subject: account.login },
  );
}
