import { type Proof, prove } from '../proof.js';
import type { StoredKey } from '../stored.js';
import { type Assertion, credentialJson } from './answers.js';
import { keyFactor } from './key-factor.js';
import { simpleWebAuthn } from './library.js';
import type { RelyingParty } from './relying-party.js';

/** Within this time, another use of a key is not worth a write for its date alone. */
const LAST_USED_PRECISION_MS = 60 * 60_000;

/** What a key said about itself in a signed answer. */
export interface KeyUse {
  counter: number;
  backupEligible: boolean;
  backedUp: boolean;
  userVerified: boolean;
  userHandle?: string;
}

export interface AssertionCheck {
  rp: RelyingParty;
  answer: Assertion;
  challenge: string;
  stored: StoredKey;
  /** The kind of key that was asked for. */
  method: StoredKey['method'];
  /** No login was typed, so the answer must name the account (WebAuthn Level 3, section 7.2). */
  handleRequired: boolean;
  now: number;
}

export type AssertionResult =
  | { ok: true; proof: Proof; seen: KeyUse }
  | { ok: false; reason: 'invalid' | 'not-verified' | 'wrong-kind' };

/** What the answer says, if the stored key signed it for this challenge on one of our pages. */
async function signedUse(check: AssertionCheck): Promise<KeyUse | undefined> {
  const { rp, answer, challenge, stored } = check;
  if (answer.framed || answer.id !== stored.id) return undefined;
  const publicKey = new Uint8Array(Buffer.from(stored.publicKey, 'base64url'));
  const { verifyAuthenticationResponse } = await simpleWebAuthn();
  const result = await verifyAuthenticationResponse({
    response: credentialJson(answer),
    expectedChallenge: challenge,
    expectedOrigin: rp.origins,
    expectedRPID: stored.rpId,
    // The library would judge the counter before the signature. `afterUse` does it afterwards.
    credential: { id: stored.id, publicKey, counter: 0 },
    requireUserVerification: false,
  }).catch(() => undefined);
  if (!result?.verified) return undefined;
  const info = result.authenticationInfo;
  return {
    counter: info.newCounter,
    backupEligible: info.credentialDeviceType === 'multiDevice',
    backedUp: info.credentialBackedUp,
    userVerified: info.userVerified,
    userHandle: answer.response.userHandle,
  };
}

/** A key that has once been open to copying may have been copied, whatever it says later. */
function withFlags(stored: StoredKey, seen: KeyUse): StoredKey {
  const { unproven, ...rest } = stored;
  return {
    ...rest,
    userHandle: stored.userHandle || (seen.userHandle ?? ''),
    backupEligible: stored.backupEligible || seen.backupEligible,
    backedUp: seen.backedUp,
    ...(unproven && !seen.userVerified ? { unproven } : {}),
  };
}

/** The proof holds only once `afterUse` has accepted the counter. */
export async function verifyAssertion(check: AssertionCheck): Promise<AssertionResult> {
  const { answer, stored, method, handleRequired, now } = check;
  // Any reason but `invalid` is told only to someone who holds the key.
  const seen = await signedUse(check);
  const { userHandle } = answer.response;
  if (!seen || (userHandle && stored.userHandle && userHandle !== stored.userHandle)) {
    return { ok: false, reason: 'invalid' };
  }
  if (stored.method !== method) return { ok: false, reason: 'wrong-kind' };
  if (handleRequired && !userHandle) return { ok: false, reason: 'invalid' };
  if (method === 'passkey' && !seen.userVerified) return { ok: false, reason: 'not-verified' };
  return { ok: true, proof: prove({ ...keyFactor(withFlags(stored, seen)), at: now }), seen };
}

/** The record after a verified use. It is the same object when there is nothing worth writing. */
export function afterUse(stored: StoredKey, seen: KeyUse, now: number): StoredKey | 'copied' {
  const next = withFlags(stored, seen);
  // Each device that shares a synced key counts for itself, if it counts at all.
  if (!next.backupEligible && stored.counter > 0 && seen.counter <= stored.counter) return 'copied';

  const unchanged =
    seen.counter <= stored.counter &&
    next.backupEligible === stored.backupEligible &&
    next.backedUp === stored.backedUp &&
    next.unproven === stored.unproven &&
    stored.lastUsedAt !== undefined &&
    now - stored.lastUsedAt < LAST_USED_PRECISION_MS;
  if (unchanged) return stored;
  return { ...next, counter: Math.max(stored.counter, seen.counter), lastUsedAt: now };
}
