import type { Core } from '../core/core.js';
import { keyFactor, keyToday } from '../factors/webauthn/key-factor.js';
import type { AddressFacts } from '../policy/addresses.js';
import type { Evidence, Factor } from '../policy/factors.js';
import { LEVELS, type Level } from '../policy/levels.js';
import type { Standing } from '../policy/rules.js';
import { type Account, personOf } from './account.js';
import type { TenantPlace } from './places.js';
import { placesOf } from './places.js';
import type { Lookup } from './repository.js';

/** Where the facts for the policy come from. */
export type StandingSources = Lookup & Pick<Core, 'settings' | 'trust' | 'hooks' | 'deliver'>;

export interface AccountStanding extends Standing {
  places: readonly TenantPlace[];
  address: AddressFacts;
}

export function hasHostPassword({
  directory,
  settings,
}: Pick<Core, 'settings' | 'directory'>): boolean {
  return settings.login === 'host' || directory?.verifyPassword !== undefined;
}

export function factorsOf(
  core: Pick<Core, 'settings' | 'directory' | 'trust'>,
  account: Account,
): Factor[] {
  const { password, keys, totp, recoveryCodes } = account;
  const factors: Factor[] = [];
  if (hasHostPassword(core)) factors.push({ method: 'password' });
  else if (password) factors.push({ method: 'password', factorId: password.id });
  factors.push(...keys.map((key) => keyToday(core.trust, key)));
  if (totp) factors.push({ method: 'totp', factorId: totp.id });
  if (recoveryCodes?.hashes.length) {
    factors.push({ method: 'recovery-code', factorId: recoveryCodes.id });
  }
  return factors;
}

function addressFacts(
  { settings, directory, deliver }: Pick<Core, 'settings' | 'directory' | 'deliver'>,
  { login, email, pendingEmail }: Account,
): AddressFacts {
  const typed = pendingEmail === login ? 'login' : 'other';
  const own = deliver ? 'mail' : 'nobody';
  return {
    proved: email !== undefined,
    typed: pendingEmail === undefined ? undefined : typed,
    judge: directory ? 'directory' : own,
    unverifiedInClaims: settings.email.unverifiedInClaims,
  };
}

/** For callers that have loaded the tenants already, such as a list of members. */
export function standingIn(
  core: Pick<Core, 'settings' | 'directory' | 'clock' | 'trust' | 'deliver'>,
  account: Account,
  places: readonly TenantPlace[],
  hostLevel?: Level,
): AccountStanding {
  return {
    factors: factorsOf(core, account),
    places,
    operator: account.operator,
    createdBy: account.createdBy,
    address: addressFacts(core, account),
    serverLevel: core.settings.policy.level,
    hostLevel,
    hostAcr: core.settings.hostAcr,
    mailbox: account.email !== undefined && core.deliver !== undefined,
    hostPassword: hasHostPassword(core),
    oneProofRecovery: core.settings.recovery.oneProof,
    attestation: core.trust !== undefined,
    now: core.clock(),
  };
}

export async function hostLevelOf(
  core: Pick<Core, 'hooks'>,
  account: Account,
): Promise<Level | undefined> {
  const level = await core.hooks.requiredLevel?.(personOf(account));
  if (level === undefined || LEVELS.includes(level)) return level;
  throw new TypeError(`requiredLevel must return one of ${LEVELS.join(', ')}, or undefined`);
}

/** Tenants are read afresh each time, so a tightened policy reaches every node at once. */
export async function standingOf(
  core: StandingSources,
  account: Account,
): Promise<AccountStanding> {
  const [places, hostLevel] = await Promise.all([
    placesOf(core, account),
    hostLevelOf(core, account),
  ]);
  return standingIn(core, account, places, hostLevel);
}

/** A proof dies with its factor, and when the account is signed out everywhere. */
export function livingProofs(account: Account, proofs: readonly Evidence[]): Evidence[] {
  const { password, totp, recoveryCodes, keys, signedOutAt = 0 } = account;
  const stillThere = ({ factorId, key }: Evidence): boolean => {
    if (factorId === undefined) return true;
    if (key) return keys.some((stored) => keyFactor(stored).factorId === factorId);
    return [password, totp, recoveryCodes].some((stored) => stored?.id === factorId);
  };
  return proofs.filter((proof) => proof.at >= signedOutAt && stillThere(proof));
}
