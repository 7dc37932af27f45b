import { claimantOf } from '../../accounts/account.js';
import type { Addition } from '../../accounts/changes/additions.js';
import { passwordAddition } from '../../accounts/changes/additions.js';
import type { Reclaim } from '../../accounts/changes/reclaim.js';
import { reclaimAccount, reclaimOf } from '../../accounts/changes/reclaim.js';
import { acceptanceRefusal, type OpenInvitation } from '../../accounts/memberships/invitations.js';
import type { KeyRequest } from '../../accounts/sign-in/check-key.js';
import { checkKey, keyRequestOptions } from '../../accounts/sign-in/check-key.js';
import { checkSecret } from '../../accounts/sign-in/check-secret.js';
import { verifyPassword } from '../../factors/password.js';
import { keyId } from '../../factors/webauthn/key-factor.js';
import type { Outcome } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';
import type { Change } from '../../policy/changes.js';
import { mergeProofs } from '../../policy/combinations.js';
import type { Method } from '../../policy/factors.js';
import { has } from '../../policy/factors.js';
import { goToCodes } from '../enrolment/new-codes.js';
import type { Message } from '../page/respond.js';
import { notice, redirect, render, sendOptions } from '../page/respond.js';
import type { Handler, Routes } from '../page/routes.js';
import { heldInvitation, join } from './joining.js';
import type { SignedIn } from './signed-in.js';
import { codesPlace, keepProofs, mayChange, outliving, signedIn } from './signed-in.js';

// Before an account takes a place outside a tenant that could get into it, its owner takes it back.

const PATH = '/account/reclaim';
const MANAGE: Change = { action: 'manage' };

function planOf({ core, account, standing, proofs }: SignedIn): Reclaim {
  return reclaimOf(core, account, standing, proofs);
}

function show(member: SignedIn, message?: Message): void {
  const { core, account, standing } = member;
  const { newPassword, unproved, refusal, unverified, dropped } = planOf(member);
  const keyNames = (method: Method): string[] =>
    account.keys
      .filter(
        (key) =>
          key.method === method && unproved.some(({ factorId }) => factorId === keyId(key.id)),
      )
      .map(({ name }) => name || member.language.t(`method.${method}`));
  render(member, 'account/reclaim', {
    message,
    login: account.login,
    newPassword,
    minLength: core.settings.password.minLength,
    keys: { passkey: keyNames('passkey'), 'security-key': keyNames('security-key') },
    unprovedApp: has(unproved, 'totp'),
    blocked: refusal !== undefined,
    unverified,
    dropped,
    newCodes: has(standing.factors, 'recovery-code'),
  });
}

async function reclaim(member: SignedIn, open: OpenInvitation): Promise<void> {
  const { core, account, proofs, session } = member;
  const password = planOf(member).newPassword ? await replacementPassword(member) : undefined;
  if (password?.ok === false) return show(member, password);
  const done = await reclaimAccount(core, account, {
    proofs,
    session: session.uid,
    password,
    joining: open.tenant,
  });
  if (!done.ok) return show(member, done);
  await keepProofs(member, outliving(member, done.account));

  const { path, message } = await join(member, done.account, open);
  if (done.codes) goToCodes(codesPlace(member), done.account, done.codes, message);
  else redirect(member, path, message);
}

async function replacementPassword({ core, account, form }: SignedIn): Promise<Outcome<Addition>> {
  const addition = await passwordAddition(core, account.login, form('password'));
  const same =
    addition.ok && (await verifyPassword(account.password, form('password'), core.clock()));
  return same ? refuse('password-unchanged') : addition;
}

/** Where the owner has nothing to type and nothing to lose, no page comes between. */
export async function reclaimAndJoin(member: SignedIn, open: OpenInvitation): Promise<void> {
  const { newPassword, unproved, unverified, dropped } = planOf(member);
  const needsPage = newPassword || unverified || unproved.length + dropped.length > 0;
  return needsPage ? redirect(member, PATH) : reclaim(member, open);
}

function keyRequest({ session, account, form }: SignedIn): KeyRequest {
  const method = form('method') === 'passkey' ? 'passkey' : 'security-key';
  return { browser: session.uid, purpose: 'reclaim', method, claimant: claimantOf(account) };
}

async function prove(member: SignedIn): Promise<void> {
  const { core, account, proofs, form } = member;
  const proven = await (form('method') === 'totp'
    ? checkSecret(core, claimantOf(account), 'totp', form('code'))
    : checkKey(core, keyRequest(member), form('credential')));
  if (!proven.ok) return show(member, proven);
  await keepProofs(member, mergeProofs(proofs, [proven.proof]));
  redirect(member, PATH, notice('proof-accepted'));
}

function whileInvited(handler: (member: SignedIn, open: OpenInvitation) => unknown): Handler {
  return signedIn(async (member) => {
    const open = await heldInvitation(member);
    const due = open && acceptanceRefusal(member.account, open)?.reason === 'reclaim-first';
    if (!due) redirect(member, '/account');
    else if (mayChange(member, MANAGE, PATH)) await handler(member, open);
  });
}

export function reclaimRoutes(routes: Routes): void {
  routes.get(
    PATH,
    whileInvited((member) => show(member)),
  );
  routes.post(PATH, whileInvited(reclaim));
  routes.post(`${PATH}/prove`, whileInvited(prove));
  routes.post(
    `${PATH}/prove/options`,
    whileInvited(async (member) => {
      sendOptions(member, await keyRequestOptions(member.core, keyRequest(member)));
    }),
  );
}
