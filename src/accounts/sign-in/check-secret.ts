import type { Core } from '../../core/core.js';
import { recordEvent } from '../../events/record-event.js';
import { QueueFullError } from '../../factors/hashing-queue.js';
import { verifyHostPassword, verifyPassword } from '../../factors/password.js';
import type { Proof } from '../../factors/proof.js';
import { verifyRecoveryCode } from '../../factors/recovery-codes.js';
import { verifyTotp } from '../../factors/totp.js';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import type { Account, Claimant } from '../account.js';
import { notify } from '../notices.js';
import type { Lookup } from '../repository.js';
import { updateAccount } from '../repository.js';
import { hasHostPassword } from '../standing.js';
import { admitGuess, forgetFailures, type Guessable, takeBackGuess } from './throttle.js';

export interface Proven {
  account: Account;
  proof: Proof;
}

type Check = (
  core: Core,
  account: Account | undefined,
  typed: string,
) => Promise<Proven | undefined>;

const checkPassword: Check = async (core, account, typed) => {
  const { directory } = core;
  if (account && directory?.verifyPassword) {
    const check = async () => (await directory.verifyPassword?.(account.id, typed)) === true;
    const proof = await verifyHostPassword(check, core.clock());
    return proof && { account, proof };
  }
  const stored = hasHostPassword(core) ? undefined : account?.password;
  const verified = await verifyPassword(stored, typed, core.clock());
  if (!verified || !account) return undefined;
  const { proof, upgradedHash: hash } = verified;
  const upgraded = await updateAccount(core, account, (current) =>
    hash && current.password && current.password.id === proof.factorId
      ? { ...current, password: { ...current.password, hash } }
      : current,
  );
  return upgraded.ok ? { account: upgraded.account, proof } : undefined;
};

/** A code counts only once the write that spends it has won. */
async function spendCode(
  core: Lookup,
  account: Account | undefined,
  verify: (current: Account) => Promise<Proven | undefined>,
): Promise<Proven | undefined> {
  if (!account) return undefined;
  let proof: Proof | undefined;
  const spent = await updateAccount(core, account, async (current) => {
    const verified = await verify(current);
    proof = verified?.proof;
    return verified?.account ?? refuse('wrong');
  });
  return spent.ok && proof ? { account: spent.account, proof } : undefined;
}

const checkTotp: Check = (core, account, typed) =>
  spendCode(core, account, async (current) => {
    const used =
      current.totp && (await verifyTotp(core.keyring, current.totp, typed, core.clock()));
    return used && { account: { ...current, totp: used.stored }, proof: used.proof };
  });

const checkRecoveryCode: Check = async (core, account, typed) => {
  const proven = await spendCode(core, account, async (current) => {
    const { recoveryCodes } = current;
    const used = recoveryCodes && verifyRecoveryCode(recoveryCodes, typed, core.clock());
    return used && { account: { ...current, recoveryCodes: used.stored }, proof: used.proof };
  });
  if (proven) {
    const left = proven.account.recoveryCodes?.hashes.length ?? 0;
    notify(core, proven.account, 'recovery-code-used', { count: left });
    await recordEvent(core, 'recovery-code-used', proven, { left });
  }
  return proven;
};

const CHECKS: Record<Guessable, Check> = {
  password: checkPassword,
  totp: checkTotp,
  'recovery-code': checkRecoveryCode,
};

/** Checks something typed, under the throttle. An unknown login gets the same answers and waits. */
export async function checkSecret(
  core: Core,
  claimant: Claimant,
  method: Guessable,
  typed: string,
): Promise<Outcome<Proven>> {
  const admitted = await admitGuess(core, claimant, method);
  if (!admitted.ok) return admitted;
  const proven = await CHECKS[method](core, claimant.account, typed).catch(async (error) => {
    if (error instanceof QueueFullError) await takeBackGuess(core, claimant, method);
    throw error;
  });
  if (proven) {
    await forgetFailures(core, proven.account, [method]);
    return { ok: true, ...proven };
  }
  await recordEvent(core, 'sign-in-failed', claimant, { method, reason: 'wrong' });
  if (admitted.last) await recordEvent(core, 'factor-switched-off', claimant, { method });
  return refuse(`wrong-${method}`);
}
