import type { TenantPlace } from '../../../accounts/places.js';
import type { Offer } from '../../../accounts/sign-in/offers.js';
import { hasHostPassword } from '../../../accounts/standing.js';
import type { Core } from '../../../core/core.js';
import { isTwoStep, type Method } from '../../../policy/factors.js';
import type { Step } from '../../../policy/next-step.js';
import { needsAttestation, type Requirement } from '../../../policy/requirements.js';
import { mayRememberBrowser } from '../../../policy/rules.js';
import { type Message, render } from '../../page/respond.js';
import { query } from '../../page/visit.js';
import { type Flow, flowApp } from './flow.js';
import type { Stage } from './stage.js';

export type SecondStep = Stage<Extract<Step, { step: 'second-step' }>>;
export type Enrolling = Stage<Extract<Step, { step: 'enrol' }> | Offer>;

export const TYPED = ['totp', 'password', 'recovery-code'] as const;

export function checksPasswords(core: Pick<Core, 'settings' | 'directory'>): boolean {
  return !hasHostPassword(core) || core.directory?.verifyPassword !== undefined;
}

function requirementOf({ next }: Stage): Requirement | undefined {
  if (next.step === 'second-step') return next.towards ?? next.requirement;
  return 'requirement' in next ? next.requirement : undefined;
}

function placeAsking(stage: Stage): TenantPlace | undefined {
  return stage.standing.places.find(({ tenant }) => tenant === requirementOf(stage)?.tenant);
}

/** The tenant whose policy stands in the way, if the account is free to leave it. */
export function blockingTenant(stage: Stage): TenantPlace | undefined {
  const place = stage.next.step === 'offer' ? undefined : placeAsking(stage);
  return stage.account.memberships.some(({ tenant }) => tenant === place?.tenant)
    ? place
    : undefined;
}

export async function pageValues(flow: Flow, stage: Stage): Promise<object> {
  const app = await flowApp(flow);
  const requirement = requirementOf(stage);
  const appAsks = requirement?.source === 'client' || requirement?.source === 'request';
  return {
    path: flow.path,
    login: stage.account.login,
    app,
    requirement,
    asker: placeAsking(stage)?.name ?? (appAsks && app ? app : flow.core.settings.serviceName),
    leavable: blockingTenant(stage)?.name,
  };
}

export function mayRemember({ core }: Flow, { standing }: Stage): boolean {
  const offered = core.settings.rememberBrowser.days > 0 && isTwoStep(standing.factors);
  return offered && mayRememberBrowser(standing);
}

/** A key leads where there is one. Otherwise the page opens on the most everyday code. */
export async function showSecondStep(
  flow: Flow,
  stage: SecondStep,
  message?: Message,
): Promise<void> {
  const offers = (method: Method): boolean =>
    stage.next.factors.some((factor) => factor.method === method) &&
    (method !== 'password' || checksPasswords(flow.core));
  const typed = TYPED.filter(offers);
  const wanted = flow.form('method') || query(flow, 'use');
  const leading = offers('security-key') || (offers('passkey') && !offers('totp'));
  const shown = typed.find((method) => method === wanted) ?? (leading ? undefined : typed[0]);
  render(flow, 'sign-in/second-step', {
    ...(await pageValues(flow, stage)),
    message,
    shown,
    others: typed.filter((method) => method !== shown),
    keys: (['security-key', 'passkey'] as const).filter(offers),
    rememberDays: mayRemember(flow, stage) && flow.core.settings.rememberBrowser.days,
  });
}

export async function showEnrolment(
  flow: Flow,
  stage: Enrolling,
  message?: Message,
): Promise<void> {
  const { next } = stage;
  const offer = next.step === 'offer' ? next : undefined;
  render(flow, 'sign-in/enrol', {
    ...(await pageValues(flow, stage)),
    message,
    kind: offer?.kind ?? 'required',
    until: offer?.until,
    methods: next.methods,
    keyAfterApp: next.keyAfterApp,
    approvedKeysOnly:
      next.requirement &&
      (needsAttestation(next.requirement) || next.requirement.keys?.deviceBound),
    automatic:
      offer?.kind === 'upgrade' && flow.progress.device?.automatic && message?.ok !== false,
  });
}
