import { judgeChange } from '../../policy/changes.js';
import { type Evidence, has } from '../../policy/factors.js';
import { type Enrollable, type EnrolmentChoice, enrolmentChoice } from '../../policy/next-step.js';
import { needsAttestation, type Requirement } from '../../policy/requirements.js';
import { nextDeadline, policyRequirements, type Standing } from '../../policy/rules.js';
import { DAY } from '../../runtime/clock.js';
import type { Account } from '../account.js';
import type { Lookup } from '../repository.js';
import { updateAccount } from '../repository.js';

const NOT_NOW_LASTS = 30 * DAY;

/** Something that a complete sign-in may add, and may decline. */
export interface Offer extends EnrolmentChoice {
  step: 'offer';
  kind: 'asked' | 'reminder' | 'fallback' | 'upgrade' | 'this-device';
  requirement?: Requirement;
  until?: number;
}

/** What the page's script found out about the browser. It only decides what is offered. */
export interface Device {
  /** It has a passkey provider of its own. */
  platform: boolean;
  /** It can make a passkey without a dialog. */
  automatic: boolean;
  /** The passkey that signed in was on a phone or a security key. */
  borrowed: boolean;
}

export function offerAfterSignIn(
  account: Account,
  standing: Standing,
  proofs: readonly Evidence[],
  device: Device | undefined,
): Offer | undefined {
  const allowed = (method: Enrollable): boolean =>
    judgeChange(standing, proofs, { action: 'add', method }).verdict === 'allowed';

  const deadline = nextDeadline(standing);
  if (deadline) {
    const { methods, keyAfterApp } = enrolmentChoice(standing, deadline.requirement);
    const choice = {
      methods: methods.filter(allowed),
      keyAfterApp: keyAfterApp && allowed('totp'),
    };
    return { step: 'offer', kind: 'reminder', ...deadline, ...choice };
  }

  if (standing.now - (account.offerDeclinedAt ?? 0) < NOT_NOW_LASTS) return undefined;
  // Only an import makes an account with a security key and no app.
  const lacksFallback = has(standing.factors, 'security-key') && !has(standing.factors, 'totp');
  if (lacksFallback && allowed('totp')) {
    return { step: 'offer', kind: 'fallback', methods: ['totp'], keyAfterApp: false };
  }

  if (!device) return undefined;
  const choosy = policyRequirements(standing).some(
    (requirement) => needsAttestation(requirement) || requirement.keys?.deviceBound,
  );
  if (choosy || !allowed('passkey')) return undefined;
  const passkey: EnrolmentChoice = { methods: ['passkey'], keyAfterApp: false };
  if (device.borrowed && device.platform) return { step: 'offer', kind: 'this-device', ...passkey };
  const upgrade = !has(standing.factors, 'passkey') && (device.platform || device.automatic);
  return upgrade ? { step: 'offer', kind: 'upgrade', ...passkey } : undefined;
}

/** A reminder comes back at the next sign-in, and an app may ask again. */
export async function declineOffer(core: Lookup, account: Account, { kind }: Offer): Promise<void> {
  if (kind === 'reminder' || kind === 'asked') return;
  await updateAccount(core, account, (current) => ({ ...current, offerDeclinedAt: core.clock() }));
}
