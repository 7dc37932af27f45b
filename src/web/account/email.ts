import {
  mailVerification,
  managesEmail,
  proposeEmail,
  removeEmail,
  removePendingEmail,
  verifyEmail,
} from '../../accounts/changes/email.js';
import { bySignIn } from '../../accounts/changes/factor-changes.js';
import type { Change } from '../../policy/changes.js';
import { BadRequest } from '../http/form.js';
import { linkToken } from '../links/links.js';
import { type Message, notice, redirect, render } from '../page/respond.js';
import type { Handler, Routes } from '../page/routes.js';
import { type Confirmation, confirmRoute } from './confirm.js';
import { changing, type SignedIn, signedIn } from './signed-in.js';

const MANAGE: Change = { action: 'manage' };

function withMail(handler: Handler): Handler {
  return (visit) => {
    if (!managesEmail(visit.core)) throw new BadRequest(404, 'not-found');
    return handler(visit);
  };
}

function showEmailPage(member: SignedIn, message?: Message): void {
  const address = member.form('email') || member.account.pendingEmail;
  render(member, 'account/email', { message, address, current: member.account.email });
}

async function propose(member: SignedIn): Promise<void> {
  const { core, account, proofs, form } = member;
  const saved = await proposeEmail(core, account, form('email'), bySignIn(core, proofs, MANAGE));
  const sent = saved.ok ? await mailVerification(core, saved.account) : saved;
  return sent.ok
    ? redirect(member, '/account', notice('verification-sent'))
    : showEmailPage(member, sent);
}

async function resend(member: SignedIn): Promise<void> {
  const sent = await mailVerification(member.core, member.account);
  redirect(member, '/account', sent.ok ? notice('verification-sent') : sent);
}

async function verify(member: SignedIn): Promise<void> {
  const token = linkToken(member, 'verification');
  const verified = await verifyEmail(member.core, member.account, token.peek() ?? '');
  token.clear();
  redirect(member, '/account', verified.ok ? notice('email-verified') : verified);
}

const removal: Confirmation = {
  text: 'remove-email',
  danger: true,
  change: MANAGE,
  async act(member, guard) {
    const removed = await removeEmail(member.core, member.account, guard);
    redirect(member, '/account', removed.ok ? notice('removed-email') : removed);
  },
};

const pendingRemoval: Confirmation = {
  text: 'remove-pending-email',
  change: MANAGE,
  async act(member, guard) {
    const removed = await removePendingEmail(member.core, member.account, guard);
    redirect(member, '/account', removed.ok ? notice('removed-pending-email') : removed);
  },
};

export function emailRoutes(routes: Routes): void {
  routes.get('/account/email', withMail(changing(MANAGE, showEmailPage)));
  routes.post('/account/email', withMail(changing(MANAGE, propose)));
  routes.post('/account/email/resend', withMail(signedIn(resend)));
  routes.get('/account/email/verify', withMail(signedIn(verify)));
  confirmRoute(routes, '/account/email/remove', ({ core, account: { email } }) =>
    managesEmail(core) && email ? { ...removal, subject: email } : undefined,
  );
  confirmRoute(routes, '/account/email/remove-pending', ({ core, account: { pendingEmail } }) =>
    managesEmail(core) && pendingEmail ? { ...pendingRemoval, subject: pendingEmail } : undefined,
  );
}
