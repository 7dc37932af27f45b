import type { Session } from 'oidc-provider';
import type { Account } from '../../accounts/account.js';
import { judgeSignIn } from '../../accounts/sign-in/decision.js';
import { type AccountStanding, factorsOf, livingProofs } from '../../accounts/standing.js';
import { sessionProofs } from '../../oidc/authorization/authorization-check.js';
import { type OwnRequest, ownSignInUrl } from '../../oidc/clients/own-client.js';
import { keepInSession, sessionSignIn } from '../../oidc/internals/kept-proofs.js';
import { browserSession, saveSession } from '../../oidc/internals/session-model.js';
import { rememberedId } from '../../oidc/request/cookies.js';
import { loadAccount } from '../../oidc/request/request-account.js';
import { type Change, judgeChange, RECENT_MS } from '../../policy/changes.js';
import type { Evidence } from '../../policy/factors.js';
import { SECOND } from '../../runtime/clock.js';
import type { CodesPlace } from '../enrolment/new-codes.js';
import { protect } from '../page/csrf.js';
import { redirect, redirectTo } from '../page/respond.js';
import type { Handler } from '../page/routes.js';
import { speaking, type Visit } from '../page/visit.js';

/** A sign-in that would be too old by the time the form is filled in is not good enough. */
const CONFIRM_WITHIN = (RECENT_MS / SECOND) * 0.8;

/** A visit from a browser whose session meets the account's rule. */
export interface SignedIn extends Visit {
  session: Session;
  account: Account;
  standing: AccountStanding;
  proofs: Evidence[];
}

/** Judges the provider's session just as an authorization request would. */
export async function signedInAs(visit: Visit): Promise<SignedIn | undefined> {
  const { core, ctx, provider } = visit;
  const session = await browserSession(provider, ctx);
  const loaded = session.accountId ? await loadAccount(core, session.accountId) : undefined;
  if (!loaded) return undefined;
  const { account, standing } = loaded;
  const shown = {
    earlier: sessionProofs(session),
    remembered: rememberedId(core, ctx, account.id),
  };
  const { decision, proofs } = judgeSignIn(core, account, standing, shown, {});
  if (decision.step !== 'finish') return undefined;
  const spoken = speaking(visit, sessionSignIn(session)?.locales);
  return protect({ ...spoken, session, account, standing, proofs }, session.uid);
}

export function goSignIn(visit: Visit, request: OwnRequest): void {
  redirectTo(visit, ownSignInUrl(visit.core, visit.provider, request));
}

/** A page comes back to itself after a sign-in. A post cannot, so it goes to the account page. */
function wayBack({ ctx }: Visit): string {
  return ctx.method === 'GET' ? ctx.url : '/account';
}

export function signedIn(handler: Handler<SignedIn>): Handler {
  return async (visit) => {
    const member = await signedInAs(visit);
    return member ? handler(member) : goSignIn(visit, { returnTo: wayBack(visit) });
  };
}

/** Says whether the change may be made now. If not, it has sent the person to confirm, or back. */
export function mayChange(member: SignedIn, change: Change, returnTo: string): boolean {
  const judged = judgeChange(member.standing, member.proofs, change);
  if (judged.verdict === 'sign-in-again') {
    goSignIn(member, { returnTo, level: judged.requirement.level, maxAge: CONFIRM_WITHIN });
  } else if (judged.verdict === 'refused') {
    redirect(member, '/account', { ok: false, reason: judged.reason });
  }
  return judged.verdict === 'allowed';
}

/** For a page and its form, which share one address. */
export function changing(change: Change, handler: Handler<SignedIn>): Handler {
  return signedIn((member) =>
    mayChange(member, change, member.ctx.path) ? handler(member) : undefined,
  );
}

export async function keepProofs({ session }: SignedIn, proofs: Evidence[]): Promise<void> {
  keepInSession(session, { ...sessionSignIn(session), proofs });
  await saveSession(session);
}

/**
 * Proofs die with their factor, but not in the browser whose owner replaced or removed it. There
 * they pass to the replacement, so that they still die when another browser replaces that.
 */
export function outliving({ core, proofs }: SignedIn, changed: Account): Evidence[] {
  const alive = livingProofs(changed, proofs);
  const factors = factorsOf(core, changed);
  return proofs.map((proof) => {
    if (alive.includes(proof)) return proof;
    const heir = factors.find(({ method, key }) => method === proof.method && !key);
    return { ...proof, factorId: heir?.factorId };
  });
}

/** Notes that the password was chosen in this browser, so that reclaiming asks for no other. */
export function withOwnPassword(proofs: readonly Evidence[]): Evidence[] {
  return proofs.map((proof) =>
    proof.method === 'password' ? { ...proof, enrolled: true } : proof,
  );
}

export function codesPlace(member: SignedIn): CodesPlace {
  return { visit: member, path: '/account', browser: member.session.uid };
}
