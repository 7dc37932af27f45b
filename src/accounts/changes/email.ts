import type { Core } from '../../core/core.js';
import { noteFormerLogin } from '../../events/former-logins.js';
import { recordEvent } from '../../events/record-event.js';
import { isEmail, normaliseLogin } from '../../input/names.js';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import { randomToken } from '../../secrets/tokens.js';
import type { Account } from '../account.js';
import { mailLink, readLink, spendLink } from '../links.js';
import { notify } from '../notices.js';
import type { Lookup } from '../repository.js';
import { findClaimant, updateAccount } from '../repository.js';
import type { Guard } from './factor-changes.js';

/** A directory's addresses are the host's to change. */
export function managesEmail(core: Pick<Core, 'directory' | 'deliver'>): boolean {
  return core.deliver !== undefined && core.directory === undefined;
}

/** Anyone can sign up with any address as a login. Only verifying it makes it theirs. */
export function holdsUnverifiedLogin(account: Account, address: string): boolean {
  return account.origin === 'sign-up' && account.login === address && account.email !== address;
}

/**
 * Moves an account off a login whose mailbox someone else has proved. Its factors keep working. A
 * login that an admin or an import gave stays, but is no longer taken for the account's address.
 */
export async function releaseLogin(core: Core, address: string, ownerId?: string): Promise<void> {
  const { account } = await findClaimant(core, address);
  if (!account || account.id === ownerId) return;
  if (!holdsUnverifiedLogin(account, address)) {
    await updateAccount(core, account, (current) =>
      current.pendingEmail === address
        ? { ...current, pendingEmail: undefined }
        : refuse('verified-meanwhile'),
    );
    return;
  }
  const login = normaliseLogin(`${address.split('@')[0]?.slice(0, 64)}-${randomToken(6)}`);
  const moved = await updateAccount(core, account, (current) =>
    holdsUnverifiedLogin(current, address)
      ? { ...current, login, pendingEmail: undefined }
      : refuse('verified-meanwhile'),
  );
  if (!moved.ok) return;
  await noteFormerLogin(core, address, account.id);
  notify(core, moved.account, 'login-released');
  await recordEvent(core, 'login-released', moved, { was: address });
}

export async function mailVerification(core: Core, account: Account): Promise<Outcome<object>> {
  const { id: accountId, pendingEmail: address, login } = account;
  if (!address) return refuse('email-invalid');
  const sent = await mailLink(core, { purpose: 'verify-email', accountId, address }, login);
  return sent ? { ok: true } : refuse('too-many-mails');
}

/** The verified address stays in place until the new one is verified. */
export async function proposeEmail(
  core: Core,
  account: Account,
  typed: string,
  guard: Guard,
): Promise<Outcome<{ account: Account }>> {
  const address = normaliseLogin(typed);
  if (!isEmail(address)) return refuse('email-invalid');
  if (address === account.email) return refuse('email-unchanged');
  return updateAccount(
    core,
    account,
    async (current) =>
      (await guard(current)) ?? { ...current, pendingEmail: address, locale: core.caller.locale },
  );
}

/** What follows the write that gave an account this address, in place of the one that it had. */
export async function announceEmail(
  core: Core,
  before: Account,
  account: Account,
  address: string,
): Promise<void> {
  await releaseLogin(core, address, account.id);
  notify(core, before, 'email-changed');
  await recordEvent(core, 'email-verified', { account }, { address });
}

/** The owner has shown something that only this mailbox got. It must still be the pending one. */
export async function proveEmail(
  core: Core,
  account: Account,
  address: string,
): Promise<Outcome<{ account: Account }>> {
  const saved = await updateAccount(core, account, (latest) =>
    latest.pendingEmail === address
      ? { ...latest, email: address, emailProvedAt: core.clock(), pendingEmail: undefined }
      : refuse('link-expired'),
  );
  if (!saved.ok) return saved.reason === 'taken' ? refuse('email-taken') : saved;
  await announceEmail(core, account, saved.account, address);
  return saved;
}

/**
 * The link works only for someone signed in to the account that asked for it. Otherwise the owner
 * of a mailbox could be led to verify it for a stranger's account.
 */
export async function verifyEmail(
  core: Core,
  account: Account,
  token: string,
): Promise<Outcome<object>> {
  const link = await readLink(core, token);
  if (link?.purpose !== 'verify-email') return refuse('link-expired');
  if (link.accountId !== account.id) return refuse('link-of-another-account');
  const { address } = link;
  const current = link.issuedAt >= (account.signedOutAt ?? 0) && address === account.pendingEmail;
  if (!current || !(await spendLink(core, token))) return refuse('link-expired');
  return proveEmail(core, account, address);
}

export function removePendingEmail(
  core: Lookup,
  account: Account,
  guard: Guard,
): Promise<Outcome<object>> {
  return updateAccount(
    core,
    account,
    async (current) => (await guard(current)) ?? { ...current, pendingEmail: undefined },
  );
}

/** @param before - The account as it was, whose verified address is told. */
export async function announceEmailRemoved(core: Core, before: Account): Promise<void> {
  if (!before.email) return;
  notify(core, before, 'email-changed');
  await recordEvent(core, 'email-removed', { account: before }, { address: before.email });
}

export async function removeEmail(
  core: Core,
  account: Account,
  guard: Guard,
): Promise<Outcome<object>> {
  const saved = await updateAccount(
    core,
    account,
    async (current) =>
      (await guard(current)) ?? { ...current, email: undefined, pendingEmail: undefined },
  );
  if (saved.ok) await announceEmailRemoved(core, account);
  return saved;
}
