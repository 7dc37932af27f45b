import type { Core } from '../../core/core.js';
import type { AccessRefusal } from '../../events/event-types.js';
import { proofsToday } from '../../factors/webauthn/traits-today.js';
import { requestedLevel } from '../../policy/acr.js';
import type { AddressStep, AddressWish } from '../../policy/addresses.js';
import { addressStep } from '../../policy/addresses.js';
import { changeRefusal, changeRequirement, RECENT_MS } from '../../policy/changes.js';
import { mergeProofs, reached } from '../../policy/combinations.js';
import { type Evidence, has } from '../../policy/factors.js';
import { admits, placesFor } from '../../policy/groups.js';
import { hostAcrIn, withHostLevels } from '../../policy/host-levels.js';
import type { Level } from '../../policy/levels.js';
import { type Enrollable, nextStep, type Step, stepBeforeChange } from '../../policy/next-step.js';
import type { Requirement } from '../../policy/requirements.js';
import { isActive, shutOutAt } from '../../policy/rights.js';
import { mayConnectDevice, oldestSignIn, signInRequirements } from '../../policy/rules.js';
import { SECOND } from '../../runtime/clock.js';
import type { Account } from '../account.js';
import type { TenantPlace } from '../places.js';
import { type AccountStanding, livingProofs } from '../standing.js';
import { isRemembered } from './remembered-browsers.js';

/** What an app asks of a sign-in. */
export interface Demand {
  /** The client admits only members of this tenant. */
  tenant?: string;
  /** The client admits only those who are in one of these. */
  allowedGroups?: string[];
  /** The tokens go to another device than the browser that signs in. */
  device?: boolean;
  minLevel?: Level;
  acrValues?: string[];
  essentialAcr?: string[];
  /** In seconds. At 0, only proofs given for this very request count. */
  maxAge?: number;
  /** The app asks that the person be offered this factor. */
  enrol?: Enrollable;
  address?: AddressWish;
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
  | AddressStep
  | { step: 'deny'; reason: Denial };

type Denial = 'suspended' | 'not-a-member' | 'on-hold' | 'not-in-group' | 'device-flow-forbidden';

export interface Judged {
  decision: Decision;
  /** The proofs that counted. */
  proofs: Evidence[];
}

/** The places that get the account past the client's `allowed_groups`. */
function admitting(
  { places }: AccountStanding,
  { tenant, allowedGroups = [] }: Demand,
): TenantPlace[] {
  return placesFor(tenant, places).filter(
    (place) => isActive(place) && admits(allowedGroups, [place]),
  );
}

function denial(account: Account, standing: AccountStanding, demand: Demand): Denial | undefined {
  const { tenant, allowedGroups, device } = demand;
  if (account.suspended) return 'suspended';
  const here = standing.places.filter((place) => place.tenant === tenant && !place.suspended);
  if (tenant !== undefined && !here.some(isActive)) {
    return here.length > 0 ? 'on-hold' : 'not-a-member';
  }
  if (allowedGroups && admitting(standing, demand).length === 0) return 'not-in-group';
  return device && !mayConnectDevice(standing) ? 'device-flow-forbidden' : undefined;
}

/** A tenant that has signed someone out admits them by its groups only once they sign in again. */
function oldestForGroups(standing: AccountStanding, demand: Demand): number {
  const places = demand.allowedGroups ? admitting(standing, demand) : [];
  return places.length > 0 ? Math.min(...places.map(({ signedOutAt = 0 }) => signedOutAt)) : 0;
}

function askedRequirements(
  core: Pick<Core, 'acrNames'>,
  demand: Demand,
  proofs: readonly Evidence[],
): Requirement[] {
  const requested = [demand.acrValues, demand.essentialAcr].flatMap(
    (values) => requestedLevel(values ?? [], core.acrNames, hostAcrIn(proofs)) ?? [],
  );
  const asked = requested.map((level): Requirement => ({ level, source: 'request' }));
  return demand.minLevel ? [...asked, { level: demand.minLevel, source: 'client' }] : asked;
}

/** Proofs from before this date are too old for a tenant, or were signed out by one. */
function oldestForTenants(standing: AccountStanding, demand: Demand): number {
  const signedOutAt = shutOutAt(standing.places.find((place) => place.tenant === demand.tenant));
  return Math.max(oldestSignIn(standing), signedOutAt, oldestForGroups(standing, demand));
}

/**
 * In seconds: how old a first step may be, when one is asked for and `proofs` are those that counted.
 * Nothing, if any will do.
 */
export function firstStepMaxAge(
  account: Account,
  standing: AccountStanding,
  proofs: readonly Evidence[],
  demand: Demand,
): number | undefined {
  // Proofs that make a sign-in are sent back only by the rule for changes.
  const forChange = reached(proofs) ? standing.now - RECENT_MS : 0;
  const oldest = Math.max(oldestForTenants(standing, demand), account.signedOutAt ?? 0, forChange);
  return oldest > 0 ? Math.max(0, Math.floor((standing.now - oldest) / SECOND)) : undefined;
}

function freshEnough(
  account: Account,
  standing: AccountStanding,
  { earlier, current = [] }: Shown,
  demand: Demand,
): Evidence[] {
  const { maxAge = Number.POSITIVE_INFINITY } = demand;
  const withinMaxAge = earlier.filter(
    ({ at }) => maxAge > 0 && standing.now - at <= maxAge * SECOND,
  );
  const oldest = oldestForTenants(standing, demand);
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
  core: Pick<Core, 'settings' | 'clock' | 'acrNames' | 'trust'>,
  account: Account,
  standing: AccountStanding,
  shown: Shown,
  demand: Demand,
): Judged {
  const fresh = freshEnough(account, standing, shown, demand);
  const proofs = withHostLevels(proofsToday(core.trust, standing.factors, fresh), standing.hostAcr);
  const requirements = signInRequirements(standing, {
    asked: askedRequirements(core, demand, proofs),
    remembered: isRemembered(core, account, shown.remembered),
  });
  const step = nextStep(standing, proofs, requirements);
  const reason = step.step === 'first-step' ? undefined : denial(account, standing, demand);
  if (reason) return { decision: { step: 'deny', reason }, proofs };
  if (step.step !== 'finish') return { decision: step, proofs };
  const wished =
    (demand.address && addressStep(standing, proofs, demand.address)) ??
    (demand.enrol && askedEnrolment(standing, proofs, demand.enrol));
  return { decision: wished ?? step, proofs };
}

const DENIALS = [
  'suspended',
  'not-a-member',
  'on-hold',
  'no-address',
  'not-in-group',
  'device-flow-forbidden',
] as const;

/** For the event log, when a request ends at this decision. */
export function refusalAt(decision: { step: string; reason?: string }): AccessRefusal {
  const denied = DENIALS.find((reason) => reason === decision.reason);
  if (denied) return denied;
  if (decision.step === 'first-step') return 'sign-in-needed';
  if (decision.step.endsWith('-address')) return 'no-address';
  return ['second-step', 'enrol', 'refuse'].includes(decision.step) ? 'level-not-met' : 'cancelled';
}

/**
 * The tenants that any app may be told of. One that has signed the person out is left out until
 * they sign in again. A suspension signs out too, but lifting it is enough here.
 */
export function tenantsShown(
  core: Core,
  account: Account,
  standing: AccountStanding,
  shown: Shown,
): TenantPlace[] {
  const places = standing.places.map((place) => ({ ...place, suspendedAt: undefined }));
  const signsIn = (tenant: string): boolean =>
    judgeSignIn(core, account, { ...standing, places }, shown, { tenant }).decision.step ===
    'finish';
  return places.filter((place) => isActive(place) && (!place.signedOutAt || signsIn(place.tenant)));
}
