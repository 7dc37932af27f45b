import { errors, type KoaContextWithOIDC, type Session } from 'oidc-provider';
import type { Account } from '../../accounts/account.js';
import { recordSignIn } from '../../accounts/notices.js';
import {
  type Decision,
  type Demand,
  firstStepMaxAge,
  judgeSignIn,
  type Shown,
} from '../../accounts/sign-in/decision.js';
import { livingProofs } from '../../accounts/standing.js';
import { type Core, withCaller } from '../../core/core.js';
import { hostLoginProof } from '../../factors/password.js';
import { ACR, acrFor } from '../../policy/acr.js';
import { mergeProofs, type Reached, reached } from '../../policy/combinations.js';
import type { Evidence } from '../../policy/factors.js';
import { hostAcrIn } from '../../policy/host-levels.js';
import { SECOND } from '../../runtime/clock.js';
import { OWN_CLIENT_ID } from '../clients/own-client.js';
import { hasPrompt } from '../internals/authorization-request.js';
import { maxAgeTold } from '../internals/interaction-model.js';
import {
  finishedIn,
  type Handover,
  keepInLogin,
  keepInSession,
  keepInTokens,
  sessionSignIn,
} from '../internals/kept-proofs.js';
import { setRequestAcr, setSessionLogin } from '../internals/sign-in-claims.js';
import { callerOf } from '../request/caller.js';
import { rememberedId } from '../request/cookies.js';
import { requestAccount } from '../request/request-account.js';
import { demandOf } from './demand.js';

export interface Evaluation {
  step: Decision['step'];
  handover: Handover;
  /** Whom it was about, where the browser has a session. */
  judged?: { account: Account; decision: Decision };
  /** In seconds, where a first step is needed and the account has a limit on its age. */
  maxAge?: number;
  /** Ends the request, unless the provider's own checks ask for another account first. */
  error?: errors.OIDCProviderError;
}

/** A session from before the plugin was added stands for a first step, and no more. */
export function sessionProofs(session: Session): Evidence[] {
  const kept = sessionSignIn(session)?.proofs;
  if (kept || !session.loginTs || Object.values(ACR).includes(session.acr ?? '')) return kept ?? [];
  return [hostLoginProof(session.loginTs * SECOND, session.amr, session.acr)];
}

const DENIED = {
  suspended: 'the account is suspended',
  'not-a-member': "the account is not a member of this client's tenant",
  'on-hold': 'the membership is on hold until an admin confirms it',
  'no-address': 'the client needs an email address, and the account has none',
  'not-in-group': "the account is in none of the client's allowed_groups",
  'device-flow-forbidden': 'a tenant of the account forbids the device flow',
};

/** Our page says why, since the app could not. It is the app's turn when the person goes back. */
function hasOwnPage(ctx: KoaContextWithOIDC, decision: Decision, demand: Demand): boolean {
  if (ctx.oidc.client?.clientId === OWN_CLIENT_ID) return true;
  const forGroups = decision.step === 'deny' && decision.reason === 'not-in-group';
  return forGroups && !demand.device && !hasPrompt(ctx, 'none');
}

/** The error that ends a request at the client, for what no further step can mend. */
export function errorFor(decision: Decision): errors.OIDCProviderError | undefined {
  if (decision.step === 'refuse') {
    return new errors.UnmetAuthenticationRequirements('the required level cannot be reached');
  }
  return decision.step === 'deny' ? new errors.AccessDenied(DENIED[decision.reason]) : undefined;
}

/** The reason behind an error that `errorFor` made. */
export function denialIn(error: errors.OIDCProviderError | undefined): string | undefined {
  return Object.entries(DENIED).find(([, text]) => text === error?.error_description)?.[0];
}

/** A host's `login` result is one proof. The policy says what its `acr` is worth. */
function takeHostLogin(core: Pick<Core, 'clock'>, { oidc }: KoaContextWithOIDC): boolean {
  const login = oidc.result?.login;
  const taken = finishedIn(login);
  // A later page of the host's may hand the same result back with another `acr`.
  const renamed = taken?.byHost && hostAcrIn(taken.proofs) !== (login?.acr || undefined);
  if (!login || (taken && !renamed)) return false;
  const at = Math.min(core.clock(), (login.ts ?? Number.POSITIVE_INFINITY) * SECOND);
  // The provider carries the result into its next interaction, so this is done once.
  keepInLogin(login, { proofs: [hostLoginProof(at, login.amr, login.acr)], byHost: true });
  return true;
}

/** A sign-in that is the host's alone goes by the host's name for it, unless another is requested. */
function acrOf(
  core: Pick<Core, 'acrNames'>,
  { level, hostAcr }: Reached,
  proofs: readonly Evidence[],
  requested: readonly string[] = [],
): string {
  const values = hostAcr ? [...requested, hostAcr] : requested;
  return acrFor(level, values, core.acrNames, hostAcrIn(proofs));
}

/** A host that was told how fresh its sign-in must be, and gave an older one, would do so for ever. */
function refuseIfTold(ctx: KoaContextWithOIDC, maxAge: number | undefined): void {
  if (maxAge !== undefined && maxAge < (maxAgeTold(ctx) ?? Number.POSITIVE_INFINITY)) return;
  throw new errors.LoginRequired('the sign-in that the host reported is too old');
}

async function evaluate(core: Core, ctx: KoaContextWithOIDC): Promise<Evaluation> {
  const { session, result, params, client } = ctx.oidc;
  const demand = demandOf(core, ctx);
  const accountId = ctx.oidc.account && session?.accountId;
  const loaded = accountId ? await requestAccount(core, ctx, accountId) : undefined;
  const byHost = takeHostLogin(core, ctx);
  if (byHost && !loaded) throw new errors.AccessDenied('the account is not in the directory');
  if (!session || !loaded) return { step: 'first-step', handover: { demand } };

  const { account, standing } = loaded;
  const kept = sessionSignIn(session);
  // A `login` result has just overwritten the session's date, so only kept proofs are earlier.
  const before = result?.login ? (kept?.proofs ?? []) : sessionProofs(session);
  // The host's last word on its own sign-in counts, whatever date it gives it.
  const earlier = livingProofs(account, before).filter(
    ({ method }) => !byHost || method !== 'password',
  );
  const current = finishedIn(result?.login)?.proofs ?? [];
  const shown: Shown = { earlier, current, remembered: rememberedId(core, ctx, account.id) };
  keepInSession(session, {
    ...(current.length > 0 || !kept ? callerOf(ctx) : kept),
    proofs: mergeProofs(earlier, current),
    locales: typeof params?.ui_locales === 'string' ? params.ui_locales : kept?.locales,
  });

  const { decision, proofs } = judgeSignIn(core, account, standing, shown, demand);
  const error = hasOwnPage(ctx, decision, demand) ? undefined : errorFor(decision);
  const needsFirstStep = decision.step === 'first-step';
  const maxAge = needsFirstStep ? firstStepMaxAge(account, standing, proofs, demand) : undefined;
  if (byHost && needsFirstStep) refuseIfTold(ctx, maxAge);
  const soFar = reached(proofs);
  if (soFar)
    setRequestAcr(ctx, acrOf(core, soFar, proofs, demand.essentialAcr ?? demand.acrValues));
  if (decision.step === 'finish') {
    const { level, amr, at } = decision.reached;
    const acr = acrOf(core, decision.reached, proofs);
    setSessionLogin(session, { acr, amr, loginTs: Math.floor(at / SECOND) });
    keepInTokens(ctx, { proofs, level, remembered: shown.remembered, device: demand.device });
    if (byHost) {
      const door = { client: String(client?.clientId), tenant: demand.tenant };
      await recordSignIn(withCaller(core, callerOf(ctx)), account, door, decision.reached);
    }
  }
  const known = { accountId: account.id, shown, transient: session.transient };
  const judged = { account, decision };
  return { step: decision.step, handover: { demand, known }, judged, maxAge, error };
}

const evaluations = new WeakMap<object, Promise<Evaluation>>();

/** Judges an authorization request, once however many checks ask. */
export function evaluation(core: Core, ctx: KoaContextWithOIDC): Promise<Evaluation> {
  const evaluated = evaluations.get(ctx) ?? evaluate(core, ctx);
  evaluations.set(ctx, evaluated);
  return evaluated;
}

/** Nothing, for a request that ended before it was judged. */
export function evaluationMade(ctx: KoaContextWithOIDC): Promise<Evaluation> | undefined {
  return evaluations.get(ctx);
}
