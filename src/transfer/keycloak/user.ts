import type { Account } from '../../accounts/account.js';
import type { Core } from '../../core/core.js';
import type { StoredKey } from '../../factors/stored.js';
import { firstLocale } from '../../text/locales.js';
import type { Problem } from '../entries/entry.js';
import { foreignAccount } from '../entries/foreign-account.js';
import { quoted } from '../reading/quoted.js';
import { readKey, readOtp, readPassword } from './credentials.js';
import type { Credential, Realm, User } from './shapes.js';

export type Target = Pick<Core, 'keyring' | 'clock' | 'rp'>;

type Factors = Pick<Account, 'password' | 'totp' | 'keys'>;

/** What stays in Keycloak, and the part that it played there. */
interface Loss {
  was: 'password' | 'passkey' | 'second-step';
  why: string;
}

const KEY_KINDS = {
  webauthn: { method: 'security-key', policy: 'webAuthnPolicyRpId' },
  'webauthn-passwordless': { method: 'passkey', policy: 'webAuthnPolicyPasswordlessRpId' },
} as const;

const PENDING_ACTIONS = new Map([
  ['UPDATE_PASSWORD', 'the password was to be changed at the next sign-in'],
  ['CONFIGURE_TOTP', 'an authenticator app was to be set up at the next sign-in'],
  ['webauthn-register', 'a security key was to be added at the next sign-in'],
  ['webauthn-register-passwordless', 'a passkey was to be added at the next sign-in'],
]);

/** Adds the credential to `factors`, or says why it stays behind. */
function carry(
  { keyring, clock, rp }: Target,
  realm: Realm,
  user: User,
  credential: Credential,
  factors: Factors,
): Loss | undefined {
  const { type } = credential;
  if (type === 'password-history') return undefined;
  if (type === 'password') {
    const password = readPassword(credential, clock());
    if ('problem' in password) return { was: 'password', why: password.problem };
    factors.password ??= password;
    return undefined;
  }
  if (type === 'otp') {
    const totp = readOtp(keyring, credential, clock());
    if ('problem' in totp) return { was: 'second-step', why: totp.problem };
    // Keycloak lists credentials in their owner's order of preference.
    factors.totp ??= totp;
    if (factors.totp === totp) return undefined;
    const why = `an account has one authenticator app here, so not ${quoted(credential.userLabel)}`;
    return { was: 'second-step', why };
  }
  if (type === 'webauthn' || type === 'webauthn-passwordless') {
    const { method, policy } = KEY_KINDS[type];
    const was = method === 'passkey' ? 'passkey' : 'second-step';
    const rpId = realm[policy]?.trim().toLowerCase() || rp.id;
    if (rpId !== rp.id) {
      return { was, why: `a ${method} for the RP ID ${quoted(rpId)} cannot work under ${rp.id}` };
    }
    const key = readKey(credential, method, { userId: user.id, rpId }, clock());
    if ('problem' in key) return { was, why: key.problem };
    factors.keys.push(key);
    return undefined;
  }
  // An extension's credential, such as SMS, has to be taken for a second step.
  const what = type === 'recovery-authn-codes' ? 'recovery codes' : `${quoted(type)} credentials`;
  return { was: 'second-step', why: `${what} cannot be carried over` };
}

function lossesOutsideCredentials(user: User, { password }: Factors): Loss[] {
  const losses: Loss[] = [];
  if (user.totp && !user.credentials.some(({ type }) => type === 'otp')) {
    losses.push({ was: 'second-step', why: 'the file lacks the OTP secret; use kc.sh export' });
  }
  if (user.federationLink && !password) {
    losses.push({ was: 'password', why: 'the password is in a federated directory' });
  }
  if (user.federatedIdentities.length > 0) {
    losses.push({ was: 'password', why: 'sign-in by another provider cannot be carried over' });
  }
  return losses;
}

/** Why the account would be weaker than it was, or closed to its owner, without what it loses. */
function refusal({ password, totp, keys }: Factors, losses: Loss[]): string | undefined {
  const has = (wanted: StoredKey['method']): boolean =>
    keys.some(({ method }) => method === wanted);
  const causes = (...parts: Loss['was'][]): string =>
    [...new Set(losses.filter(({ was }) => parts.includes(was)).map(({ why }) => why))].join('; ');

  const firstSteps = causes('password', 'passkey');
  if (!password && !has('passkey') && firstSteps) return `it would have no way in: ${firstSteps}`;
  if (totp || has('security-key') || (!password && has('passkey'))) return undefined;
  // A passkey does not turn two-step sign-in on, but it guards changes and can meet a policy.
  const weaker = has('passkey') ? causes('second-step') : causes('second-step', 'passkey');
  return weaker ? `it would be left with weaker protection: ${weaker}` : undefined;
}

export function readUser(
  target: Target,
  realm: Realm,
  user: User,
): { account: Account; notes: string[] } | Problem {
  const person = {
    login: user.username,
    id: user.id,
    email: user.email,
    emailVerified: user.emailVerified === true,
    name: '',
    givenName: user.firstName,
    familyName: user.lastName,
  };
  const blank = foreignAccount(person, user.createdTimestamp ?? target.clock());
  if ('problem' in blank) return blank;

  const factors: Factors = { keys: [] };
  const losses = [
    ...user.credentials.flatMap((one) => carry(target, realm, user, one, factors) ?? []),
    ...lossesOutsideCredentials(user, factors),
  ];
  const problem = refusal(factors, losses);
  if (problem) return { problem };

  const account: Account = {
    ...blank,
    ...factors,
    locale: firstLocale(user.attributes?.locale ?? []),
    // Keycloak itself reads a missing `enabled` as false.
    suspended: user.enabled ? undefined : true,
  };
  const pending = user.requiredActions.flatMap((action) => PENDING_ACTIONS.get(action) ?? []);
  const notes = [
    ...losses.map(({ why }) => `left behind: ${why}`),
    ...pending.map((action) => `${action}, which is not asked for here`),
  ];
  return { account, notes };
}
