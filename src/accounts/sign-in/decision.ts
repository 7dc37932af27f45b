import type { Core } from '../../core/core.js';
import { requestedLevel } from '../../policy/acr.js';
import { changeRefusal, changeRequirement } from '../../policy/changes.js';
import { mergeProofs } from '../../policy/combinations.js';
import { type Evidence, has } from '../../policy/factors.js';
import type { Level } from '../../policy/levels.js';
import { type Enrollable, nextStep, type Step, stepBeforeChange } from '../../policy/next-step.js';
import type { Requirement } from '../../policy/requirements.js';
import { oldestSignIn, signInRequirements } from '../../policy/rules.js';
import { SECOND } from '../../runtime/clock.js';
import type { Account } from '../account.js';
import { type AccountStanding, livingProofs } from '../standing.js';
import { isRemembered } from './remembered-browsers.js';

/** What an app asks of a sign-in. */
export interface Demand {
  /** The client admits only members of this tenant. */
  tenant?: string;
  minLevel?: Level;
  acrValues?: string[];
  essentialAcr?: string[];
  /** In seconds. At 0, only proofs given for this very request count. */
  maxAge?: number;
  /** The app asks that the person be offered this factor. */
  enrol?: Enrollable;
}

/** What a browser, or a refresh token, has shown for one account. */
export interface Shown {
  earlier: readonly Evidence[];
  /** Given for this very request, and so fresh enough for any `max_age`. */
  current?: readonly Evidence[];
  /** The ID of a remembered browser. */
  remembered?: string;
}

export type Decision =
  | Step
  | { step: 'asked-to-enrol'; method: Enrollable }
  | { step: 'deny'; reason: 'suspended' | 'not-a-member' };

export interface Judged {
  decision: Decision;
  /** The proofs that counted. */
  proofs: Evidence[];
}

export function denial(
  account: Account,
  { places }: AccountStanding,
  tenant: string | undefined,
): 'suspended' | 'not-a-member' | undefined {
  if (account.suspended) return 'suspended';
  const admitted = places.some((place) => place.tenant === tenant && !place.suspended);
  return tenant === undefined || admitted ? undefined : 'not-a-member';
}

function askedRequirements(core: Pick<Core, 'acrNames'>, demand: Demand): Requirement[] {
  const requested = [demand.acrValues, demand.essentialAcr].flatMap(
    (values) => requestedLevel(values ?? [], core.acrNames) ?? [],
  );
  const asked = requested.map((level): Requirement => ({ level, source: 'request' }));
  return demand.minLevel ? [...asked, { level: demand.minLevel, source: 'client' }] : asked;
}

function freshEnough(
  account: Account,
  standing: AccountStanding,
  { earlier, current = [] }: Shown,
  { maxAge = Number.POSITIVE_INFINITY, tenant }: Demand,
): Evidence[] {
  const withinMaxAge = earlier.filter(
    ({ at }) => maxAge > 0 && standing.now - at <= maxAge * SECOND,
  );
  const signedOutAt = standing.places.find((place) => place.tenant === tenant)?.signedOutAt ?? 0;
  const oldest = Math.max(oldestSignIn(standing), signedOutAt);
  const living = (proofs: readonly Evidence[]): Evidence[] =>
    livingProofs(account, proofs).filter(({ at }) => at >= oldest);
  return mergeProofs(living(withinMaxAge), living(current));
}

/** An app's wish to enrol is served after the rule for changes, and dropped where it cannot be. */
function askedEnrolment(
  standing: AccountStanding,
  proofs: readonly Evidence[],
  wanted: Enrollable,
): Decision | undefined {
  const hasApp = has(standing.factors, 'totp');
  if (wanted === 'totp' && hasApp) return undefined;
  const method = wanted === 'security-key' && !hasApp ? 'totp' : wanted;
  const change = { action: 'add', method } as const;
  if (changeRefusal(standing, change)) return undefined;
  const requirement = changeRequirement(standing, change);
  return stepBeforeChange(standing, proofs, requirement) ?? { step: 'asked-to-enrol', method };
}

/** Puts an account's facts to the policy. Pages, authorization requests and refreshes all ask here. */
export function judgeSignIn(
  core: Pick<Core, 'settings' | 'clock' | 'acrNames'>,
  account: Account,
  standing: AccountStanding,
  shown: Shown,
  demand: Demand,
): Judged {
  const proofs = freshEnough(account, standing, shown, demand);
  const requirements = signInRequirements(standing, {
    asked: askedRequirements(core, demand),
    remembered: isRemembered(core, account, shown.remembered),
  });
  const step = nextStep(standing, proofs, requirements);
  const reason = step.step === 'first-step' ? undefined : denial(account, standing, demand.tenant);
  if (reason) return { decision: { step: 'deny', reason }, proofs };
  const enrolment =
    step.step === 'finish' && demand.enrol && askedEnrolment(standing, proofs, demand.enrol);
  return { decision: enrolment || step, proofs };
}
