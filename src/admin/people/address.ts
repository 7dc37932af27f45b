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

/** An address that nobody vouches for waits beside the verified one, until its owner proves it. */
export function addressChange(
  { email, emailProvedAt, pendingEmail }: Addresses,
  given: { email?: string; emailVerified?: boolean },
): Outcome<{ fields: Addresses }> {
  const kept = { email, emailProvedAt, pendingEmail };
  if (given.email === undefined && given.emailVerified === undefined)
    return { ok: true, fields: kept };
  const own = given.emailVerified ? (pendingEmail ?? email) : (email ?? pendingEmail);
  const address = given.email === undefined ? own : normaliseLogin(given.email);
  if (address === undefined && !given.emailVerified) return { ok: true, fields: kept };
  if (address === undefined || !isEmail(address)) return refuse('email-invalid');
  if (given.emailVerified) {
    return { ok: true, fields: { email: address, emailProvedAt: 0, pendingEmail: undefined } };
  }
  if (address !== email) return { ok: true, fields: { ...kept, pendingEmail: address } };
  const doubted = { email: undefined, emailProvedAt: undefined, pendingEmail: address };
  return { ok: true, fields: given.emailVerified === false ? doubted : kept };
}
