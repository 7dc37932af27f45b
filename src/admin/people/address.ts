import { z } from 'zod';
import type { Account } from '../../accounts/account.js';
import { isEmail, normaliseLogin } from '../../input/names.js';
import type { Outcome } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';

export const addressFields = {
  email: z.string().optional().describe('It counts once it is verified'),
  emailVerified: z
    .boolean()
    .optional()
    .describe('The operator vouches for the address, so apps get it and recovery may use it'),
};

type Addresses = Pick<Account, 'email' | 'emailProvedAt' | 'pendingEmail'>;

/**
 * An address that nobody vouches for waits beside the verified one, until its owner proves it.
 * Vouching without naming one never means what was typed last, since the owner can change that.
 */
export function addressChange(
  { login, email, emailProvedAt, pendingEmail }: Addresses & { login: string },
  given: { email?: string; emailVerified?: boolean },
): Outcome<{ fields: Addresses }> {
  const kept = { email, emailProvedAt, pendingEmail };
  const asAlready = given.emailVerified === undefined || (!given.emailVerified && !email);
  if (given.email === undefined && asAlready) return { ok: true, fields: kept };
  const address = given.email === undefined ? (email ?? login) : normaliseLogin(given.email);
  if (!isEmail(address))
    return refuse(given.email === undefined ? 'name-the-address' : 'email-invalid');
  if (given.emailVerified) {
    return { ok: true, fields: { email: address, emailProvedAt: 0, pendingEmail: undefined } };
  }
  if (address !== email) return { ok: true, fields: { ...kept, pendingEmail: address } };
  const doubted = { email: undefined, emailProvedAt: undefined, pendingEmail: address };
  return { ok: true, fields: given.emailVerified === false ? doubted : kept };
}
