import type { PublicKeyCredentialCreationOptionsJSON } from '@simplewebauthn/server';
import type { Core } from '../../core/core.js';
import { type ChallengeScope, checkChallenge, issueChallenge } from '../../factors/challenge.js';
import type { Proof } from '../../factors/proof.js';
import type { StoredKey } from '../../factors/stored.js';
import { parseRegistration } from '../../factors/webauthn/answers.js';
import { keyToday } from '../../factors/webauthn/key-factor.js';
import { creationOptions } from '../../factors/webauthn/options.js';
import { tidyKeyName } from '../../input/names.js';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import { isTrustedHardware } from '../../policy/combinations.js';
import type { KeyTraits } from '../../policy/factors.js';
import {
  type KeyRefusal,
  keyRefusal,
  needsAttestation,
  type Requirement,
} from '../../policy/requirements.js';
import { digest } from '../../secrets/tokens.js';
import type { Claimant } from '../account.js';

/** One ceremony that makes a key, for an account or for a login that is signing up. */
export interface KeyOrder {
  browser: string;
  method: StoredKey['method'];
  owner: Claimant;
  /** What the key is wanted for. It is refused if it would count for none of these. */
  requirements: readonly Requirement[];
  /** Conditional create, which has no dialog. */
  automatic?: boolean;
}

export interface NewKey {
  stored: StoredKey;
  proof: Proof | undefined;
}

function wantsAttestation({ requirements, automatic }: KeyOrder): boolean {
  return !automatic && requirements.some(needsAttestation);
}

function scopeOf(order: KeyOrder): ChallengeScope {
  const { browser, method, automatic, owner } = order;
  // The last part decides the user handle, so it must be the same when the answer comes back.
  const purpose = `create:${method}:${Boolean(automatic)}:${wantsAttestation(order)}`;
  return { browser, purpose, subject: owner.account?.id ?? `?${owner.login}` };
}

/**
 * A new account takes its handle from the random challenge, so nothing is stored beforehand. So
 * does an attested key, which may be an authenticator that was enrolled without attestation: under
 * the same handle it would overwrite the passkey that still has to work if the new one is refused.
 */
function userHandle(order: KeyOrder, challenge: string): string {
  const { account } = order.owner;
  return account?.version && !wantsAttestation(order) ? account.userHandle : digest(challenge);
}

export function keyCreationOptions(
  core: Pick<Core, 'clock' | 'keyring' | 'rp' | 'trust'>,
  order: KeyOrder,
  hints?: ['client-device'],
): Promise<PublicKeyCredentialCreationOptionsJSON> {
  const { login, account } = order.owner;
  const challenge = issueChallenge(core.keyring, scopeOf(order), core.clock());
  const attestation = wantsAttestation(order);
  const handle = userHandle(order, Buffer.from(challenge).toString('base64url'));
  // Any other key may try again, to be attested after all or to hear why it does not count.
  const settled = (key: StoredKey): boolean => isTrustedHardware(keyToday(core.trust, key).key);
  return creationOptions({
    rp: core.rp,
    challenge,
    method: order.method,
    user: { handle, login, name: account?.name },
    exclude: account?.keys.filter((key) => !attestation || settled(key)) ?? [],
    attestation,
    automatic: order.automatic,
    hints,
  });
}

function unfit(key: KeyTraits, requirements: readonly Requirement[]): KeyRefusal | undefined {
  const refusals = requirements
    .filter(({ level, keys }) => level === 'phrh' || keys?.deviceBound || keys?.aaguids?.length)
    .map((requirement) => keyRefusal(key, requirement));
  return refusals.every(Boolean) ? refusals[0] : undefined;
}

export async function receiveKey(
  core: Core,
  order: KeyOrder,
  credential: string,
  name: string,
): Promise<Outcome<NewKey>> {
  const answer = parseRegistration(credential);
  if (!answer) return refuse(credential ? 'new-key-invalid' : 'needs-script');
  const now = core.clock();
  const challenge = checkChallenge(core.keyring, answer.challenge, scopeOf(order), now);
  if (challenge.verdict !== 'valid') return refuse('challenge-expired');

  // It brings the WebAuthn library with it, which a start does not wait for.
  const { verifyRegistration } = await import('../../factors/webauthn/registration.js');
  const verified = await verifyRegistration({
    rp: core.rp,
    answer,
    challenge: answer.challenge,
    method: order.method,
    userHandle: userHandle(order, answer.challenge),
    name: tidyKeyName(name),
    automatic: order.automatic,
    trust: core.trust,
    now,
  });
  if (!verified.ok) return refuse(`new-key-${verified.reason}`);
  const reason = unfit(keyToday(core.trust, verified.stored).key, order.requirements);
  if (reason) return refuse(reason);
  const first = await core.store.spend(challenge.key, challenge.expiresAt);
  return first ? verified : refuse('challenge-expired');
}
