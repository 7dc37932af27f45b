import type { PublicKeyCredentialRequestOptionsJSON } from '@simplewebauthn/server';
import type { Core } from '../../core/core.js';
import { recordEvent } from '../../events/record-event.js';
import { type ChallengeScope, checkChallenge, issueChallenge } from '../../factors/challenge.js';
import type { StoredKey } from '../../factors/stored.js';
import { type Assertion, parseAssertion } from '../../factors/webauthn/answers.js';
import { afterUse, verifyAssertion } from '../../factors/webauthn/assertion.js';
import { decoyCredentials, isDecoy } from '../../factors/webauthn/decoys.js';
import { requestOptions } from '../../factors/webauthn/options.js';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import type { Account, Claimant } from '../account.js';
import { findAccountByKey, updateAccount } from '../repository.js';
import { hasHostPassword } from '../standing.js';
import type { Proven } from './check-secret.js';
import { forgetFailures, switchedOff } from './throttle.js';

/** One request for a key. The challenge is good for this and nothing else. */
export interface KeyRequest {
  /** Something that only this browser holds, such as the interaction's ID. */
  browser: string;
  purpose: 'first-step' | 'second-step' | 'recovery' | 'reclaim';
  method: StoredKey['method'];
  /** Absent when any discoverable passkey may answer. */
  claimant?: Claimant;
}

function scopeOf({ browser, purpose, method, claimant }: KeyRequest): ChallengeScope {
  const subject = claimant ? (claimant.account?.id ?? `?${claimant.login}`) : '';
  return { browser, purpose: `${purpose}:${method}`, subject };
}

/** A login that has no such key, or does not exist, gets decoys in their place. */
export function keyRequestOptions(
  core: Pick<Core, 'clock' | 'keyring' | 'rp'>,
  request: KeyRequest,
  wanted: (key: StoredKey) => boolean = () => true,
): Promise<PublicKeyCredentialRequestOptionsJSON> {
  const { method, claimant } = request;
  const own = claimant?.account?.keys.filter((key) => key.method === method && wanted(key)) ?? [];
  const decoys = claimant && decoyCredentials(core.keyring, claimant.login, method);
  return requestOptions({
    rp: core.rp,
    challenge: issueChallenge(core.keyring, scopeOf(request), core.clock()),
    method,
    allow: own.length > 0 ? own : decoys,
  });
}

/** Autofill answers the page's own challenge, which names no account, whatever was typed. */
function matchChallenge(
  core: Pick<Core, 'clock' | 'keyring'>,
  request: KeyRequest,
  { challenge }: Assertion,
) {
  const check = (scope: ChallengeScope) =>
    checkChallenge(core.keyring, challenge, scope, core.clock());
  const named = check(scopeOf(request));
  if (named.verdict !== 'foreign' || request.purpose !== 'first-step') {
    return { ...named, owner: request.claimant };
  }
  return { ...check(scopeOf({ ...request, claimant: undefined })), owner: undefined };
}

async function recordUse(
  core: Core,
  account: Account,
  used: StoredKey,
  after: (key: StoredKey) => StoredKey | 'copied',
): Promise<Outcome<{ account: Account }>> {
  const saved = await updateAccount(core, account, (current) => {
    const key = current.keys.find(({ id }) => id === used.id);
    if (!key) return refuse('removed');
    const next = after(key);
    if (next === 'copied') return refuse('copied');
    if (next === key) return current;
    return { ...current, keys: current.keys.map((other) => (other === key ? next : other)) };
  });
  if (!saved.ok && saved.reason === 'copied') {
    const { method, name } = used;
    core.logger.warn(
      { accountId: account.id, name },
      'a counter went back: possible copy of a key',
    );
    await recordEvent(core, 'key-possibly-copied', { account }, { method, name });
  }
  return saved;
}

async function switchGuessablesOn(core: Core, account: Account): Promise<void> {
  if (!account.password && !account.totp && !hasHostPassword(core)) return;
  const off = await switchedOff(core, account);
  if (off.length === 0) return;
  await forgetFailures(core, account, off);
  await recordEvent(core, 'factors-switched-on', { account }, {});
}

/**
 * Checks a passkey's or a security key's answer. All failures read the same, and a decoy is never
 * called unknown, or a made-up answer would tell a real ID from a decoy.
 */
export async function checkKey(
  core: Core,
  request: KeyRequest,
  credential: string,
): Promise<Outcome<Proven & { attachment?: string }>> {
  const { method, claimant } = request;
  const failed = async (reason: string, account = claimant?.account) => {
    await recordEvent(core, 'sign-in-failed', { account }, { method, reason });
    return refuse(`${method}-failed`);
  };

  const answer = parseAssertion(credential);
  if (!answer) return refuse(credential ? `${method}-failed` : 'needs-script');
  const challenge = matchChallenge(core, request, answer);
  if (challenge.verdict !== 'valid') return refuse('challenge-expired');

  const holdsKey = claimant?.account?.keys.some(({ id }) => id === answer.id);
  if (challenge.owner && !holdsKey) return failed('not-their-key');
  const account = holdsKey ? claimant?.account : await findAccountByKey(core, answer.id);
  if (account === 'no-such-key') {
    const refusal = await failed('unknown-key');
    return isDecoy(core.keyring, answer.id)
      ? refusal
      : refuse('unknown-passkey', { id: answer.id });
  }
  const stored = account?.keys.find(({ id }) => id === answer.id);
  if (!account || !stored) return failed('unknown-person');

  const now = core.clock();
  const verified = await verifyAssertion({
    rp: core.rp,
    answer,
    challenge: answer.challenge,
    stored,
    method,
    handleRequired: !holdsKey,
    now,
  });
  if (!verified.ok) return failed(verified.reason, account);
  if (!(await core.store.spend(challenge.key, challenge.expiresAt))) {
    return refuse('challenge-expired');
  }
  const saved = await recordUse(core, account, stored, (key) => afterUse(key, verified.seen, now));
  if (!saved.ok) return failed(saved.reason, account);
  if (method === 'passkey') await switchGuessablesOn(core, saved.account);
  return { ...saved, proof: verified.proof, attachment: answer.attachment };
}
