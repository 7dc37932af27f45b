import { randomInt } from 'node:crypto';
import type { Core } from '../../core/core.js';
import { bareCode } from '../../factors/typed-code.js';
import { mayMailLink, sendMail } from '../../mail/send-mail.js';
import type { Outcome } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';
import { MINUTE } from '../../runtime/clock.js';
import type { Account } from '../account.js';
import { claimantOf } from '../account.js';
import { admitGuess, forgetFailures } from '../sign-in/throttle.js';
import { proveEmail } from './email.js';

const DIGITS = 6;
const LIFE = 10 * MINUTE;

/** A code that was mailed, as one sign-in keeps it. Without a secret, it cannot be worked out. */
export interface MailedCode {
  accountId: string;
  address: string;
  until: number;
  signature: string;
}

const signed = (
  { accountId, address, until }: Omit<MailedCode, 'signature'>,
  code: string,
): string => JSON.stringify([accountId, address, until, code]);

/** It is for the address that this account is waiting to verify, and has not expired. */
export function isCurrentCode(
  { clock }: Pick<Core, 'clock'>,
  account: Account,
  mailed: MailedCode | undefined,
): mailed is MailedCode {
  return (
    mailed?.accountId === account.id &&
    mailed.address === account.pendingEmail &&
    clock() < mailed.until
  );
}

export async function mailCode(
  core: Core,
  account: Account,
): Promise<Outcome<{ mailed: MailedCode }>> {
  const { id: accountId, pendingEmail: address, login } = account;
  if (!address) return refuse('email-invalid');
  const kind = 'verify-code';
  if (!(await mayMailLink(core, address, { purpose: kind, life: LIFE })))
    return refuse('too-many-mails');
  const code = String(randomInt(10 ** DIGITS)).padStart(DIGITS, '0');
  const about = { accountId, address, until: core.clock() + LIFE };
  sendMail(core, { kind, to: address, code, values: { login } });
  const signature = core.keyring.sign('mailed-code', signed(about, code)).toString('base64url');
  return { ok: true, mailed: { ...about, signature } };
}

/** The code proves the address and nothing else: it is no factor, and makes no `Proof`. */
export async function checkCode(
  core: Core,
  account: Account,
  mailed: MailedCode | undefined,
  typed: string,
): Promise<Outcome<{ account: Account }>> {
  if (!isCurrentCode(core, account, mailed)) return refuse('mailed-code-expired');
  const admitted = await admitGuess(core, claimantOf(account), 'mailed-code');
  if (!admitted.ok) return admitted;
  const signature = Buffer.from(mailed.signature, 'base64url');
  if (!core.keyring.verify(signature, 'mailed-code', signed(mailed, bareCode(typed)))) {
    return refuse('wrong-mailed-code');
  }
  await forgetFailures(core, account, ['mailed-code']);
  return proveEmail(core, account, mailed.address);
}
