import type { Core } from '../../core/core.js';
import { newPassword } from '../../factors/password.js';
import { passwordProblem } from '../../factors/password-rules.js';
import type { Proof } from '../../factors/proof.js';
import { newRecoveryCodes } from '../../factors/recovery-codes.js';
import { confirmTotp } from '../../factors/totp.js';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import type { Method } from '../../policy/factors.js';
import type { Account } from '../account.js';
import { type KeyOrder, receiveKey } from './new-key.js';

/** A factor that is checked and ready, for a sign-up, a change or a recovery to put in an account. */
export interface Addition {
  method: Method;
  name?: string;
  proof?: Proof;
  /** The members of the account that it sets. */
  fields: Partial<Pick<Account, 'password' | 'totp' | 'keys' | 'recoveryCodes'>>;
  /** Recovery codes to show once. */
  codes?: string[];
}

export async function passwordAddition(
  core: Pick<Core, 'settings' | 'clock'>,
  login: string,
  password: string,
): Promise<Outcome<Addition>> {
  const { minLength } = core.settings.password;
  const problem = await passwordProblem(password, { minLength, login });
  if (problem) return refuse(problem, { minLength });
  const { stored, proof } = await newPassword(password, core.clock());
  return { ok: true, method: 'password', proof, fields: { password: stored } };
}

export async function totpAddition(
  core: Pick<Core, 'clock' | 'keyring'>,
  secret: string,
  code: string,
): Promise<Outcome<Addition>> {
  const confirmed = await confirmTotp(core.keyring, secret, code, core.clock());
  if (!confirmed) return refuse('wrong-totp');
  return { ok: true, method: 'totp', proof: confirmed.proof, fields: { totp: confirmed.stored } };
}

export async function keyAddition(
  core: Core,
  order: KeyOrder,
  credential: string,
  name: string,
): Promise<Outcome<Addition>> {
  const received = await receiveKey(core, order, credential, name);
  if (!received.ok) return received;
  const { stored, proof } = received;
  return { ok: true, method: stored.method, name: stored.name, proof, fields: { keys: [stored] } };
}

export function codesAddition(core: Pick<Core, 'clock'>): Addition {
  const { stored, codes } = newRecoveryCodes(core.clock());
  return { method: 'recovery-code', fields: { recoveryCodes: stored }, codes };
}

export interface Added {
  account: Account;
  codes?: string[];
}

/** A key joins the others, and the rest replace their kind. A passkey or an app brings codes. */
export function withAddition(
  core: Pick<Core, 'clock'>,
  account: Account,
  addition: Addition,
): Outcome<Added> {
  const { method, fields } = addition;
  const added = fields.keys ?? [];
  if (added.some(({ id }) => account.keys.some((key) => key.id === id))) {
    return refuse('already-added');
  }
  const bringsCodes = ['passkey', 'totp'].includes(method) && !account.recoveryCodes?.hashes.length;
  const brought = bringsCodes ? codesAddition(core) : undefined;
  return {
    ok: true,
    codes: brought?.codes ?? addition.codes,
    account: {
      ...account,
      ...fields,
      ...brought?.fields,
      keys: [...account.keys, ...added],
      userHandle: (account.version === 0 && added[0]?.userHandle) || account.userHandle,
      // A browser was remembered on the strength of what is being replaced.
      rememberedBrowsers: fields.password || fields.totp ? undefined : account.rememberedBrowsers,
    },
  };
}
