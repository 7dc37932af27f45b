import { randomInt } from 'node:crypto';
import type { Core } from '../../core/core.js';
import { bareCode } from '../../factors/typed-code.js';
import { mayMailLink, sendMail } from '../../mail/send-mail.js';
import type { Outcome } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';
import { MINUTE } from '../../runtime/clock.js';
import { digest } from '../../secrets/tokens.js';
import type { Documents } from '../../store/store.js';
import type { Account } from '../account.js';
import { admitGuess, forgetWrongCodes } from '../sign-in/throttle.js';
import { proveEmail } from './email.js';

const DIGITS = 6;
const LIFE = 10 * MINUTE;

/** The newest code, which works in any of the account's sign-ins. Only its signature is kept. */
interface MailedCode {
  signature: string;
}

function mailedCodes({ store }: Pick<Core, 'store'>): Documents<MailedCode> {
  return store.documents<MailedCode>('counters');
}

/** It names the address too, so a code is for no other. */
const idOf = ({ id, pendingEmail }: Account): string =>
  `mailed-code:${digest(JSON.stringify([id, pendingEmail]))}`;

export async function hasCurrentCode(
  core: Pick<Core, 'store'>,
  account: Account,
): Promise<boolean> {
  return (await mailedCodes(core).get(idOf(account))) !== undefined;
}

export async function mailCode(core: Core, account: Account): Promise<Outcome<object>> {
  const { pendingEmail: address, login } = account;
  if (!address) return refuse('email-invalid');
  const kind = 'verify-code';
  if (!(await mayMailLink(core, address, { purpose: kind, life: LIFE }))) {
    return refuse('too-many-mails');
  }
  const [id, code] = [idOf(account), String(randomInt(10 ** DIGITS)).padStart(DIGITS, '0')];
  const signature = core.keyring.sign('mailed-code', id + code).toString('base64url');
  const { version = 0 } = (await mailedCodes(core).get(id)) ?? {};
  const expiresAt = core.clock() + LIFE;
  // Of two tabs that ask at once, one mails the code for both.
  if ((await mailedCodes(core).write(id, version, { signature }, { expiresAt })) === 'written') {
    sendMail(core, { kind, to: address, code, values: { login } });
  }
  return { ok: true };
}

/**
 * The code proves the address and nothing else: it is no factor, and makes no `Proof`. Guesses are
 * counted for the address, since whoever guesses can make accounts, and verify mailboxes of their own.
 */
export async function checkCode(
  core: Core,
  account: Account,
  typed: string,
): Promise<Outcome<{ account: Account }>> {
  const [id, address] = [idOf(account), account.pendingEmail];
  const mailed = await mailedCodes(core).get(id);
  if (!mailed || !address) return refuse('mailed-code-expired');
  const admitted = await admitGuess(core, { login: address, account: undefined }, 'mailed-code');
  if (!admitted.ok) return admitted;
  const signature = Buffer.from(mailed.data.signature, 'base64url');
  if (!core.keyring.verify(signature, 'mailed-code', id + bareCode(typed))) {
    return refuse('wrong-mailed-code');
  }
  await Promise.all([mailedCodes(core).remove(id), forgetWrongCodes(core, address)]);
  return proveEmail(core, account, address);
}
