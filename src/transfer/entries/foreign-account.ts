import { type Account, newAccount } from '../../accounts/account.js';
import { namesFrom } from '../../accounts/profile.js';
import { hashProblem } from '../../factors/password-hashes.js';
import type { StoredPassword, StoredTotp } from '../../factors/stored.js';
import { normaliseTotpSecret } from '../../factors/totp.js';
import { isEmail, type LoginProblem, loginProblem, normaliseLogin } from '../../input/names.js';
import type { Keyring } from '../../secrets/keyring.js';
import { randomToken } from '../../secrets/tokens.js';
import { quoted } from '../reading/quoted.js';
import type { Problem } from './entry.js';

/** OpenID Connect Core, section 2: a subject has at most 255 ASCII characters. */
const SUBJECT = /^[\x20-\x7e]{1,255}$/;
const MAX_NAME_LENGTH = 512;
const MAX_PERIOD_SECONDS = 300;

const LOGIN_PROBLEMS: Record<LoginProblem, string> = {
  'login-missing': 'the login is empty',
  'login-too-long': 'the login has over 254 characters',
  'login-hidden-characters': 'the login has a line break or an invisible character',
};

/** Who someone is, as another system tells it. An empty text is a missing one. */
export interface ForeignPerson {
  login: string;
  id: string;
  email: string;
  emailVerified: boolean;
  name: string;
  givenName: string;
  familyName: string;
}

function tidy(name: string): string | undefined {
  return name.replace(/\s+/g, ' ').trim().normalize('NFC') || undefined;
}

function nameProblem(name = ''): string | undefined {
  if (/\p{Cc}/u.test(name)) return `the name ${quoted(name)} has a control character`;
  if (name.length > MAX_NAME_LENGTH) return `the name has over ${MAX_NAME_LENGTH} characters`;
  return undefined;
}

export function foreignAccount(person: ForeignPerson, createdAt: number): Account | Problem {
  const [login, address] = [normaliseLogin(person.login), normaliseLogin(person.email)];
  const names = namesFrom({
    name: tidy(person.name),
    givenName: tidy(person.givenName),
    familyName: tidy(person.familyName),
  });
  const wrongLogin = loginProblem(login);
  if (wrongLogin) return { problem: LOGIN_PROBLEMS[wrongLogin] };
  if (person.id && !SUBJECT.test(person.id)) {
    return { problem: `the id ${quoted(person.id)} is not 1 to 255 ASCII characters` };
  }
  if (address && !isEmail(address)) {
    return { problem: `${quoted(person.email)} is not an email address` };
  }
  const problem = Object.values(names).map(nameProblem).find(Boolean);
  if (problem) return { problem };
  return newAccount({
    id: person.id || undefined,
    login,
    ...names,
    email: (person.emailVerified && address) || undefined,
    pendingEmail: (!person.emailVerified && address) || undefined,
    origin: 'import',
    createdAt,
  });
}

export function foreignPassword(hash: string, createdAt: number): StoredPassword | Problem {
  const problem = hashProblem(hash);
  return problem ? { problem } : { id: randomToken(9), hash, createdAt };
}

export interface ForeignTotp {
  base32: string;
  /** Such as `SHA1`, `sha-256` or `HmacSHA512`. */
  algorithm?: string;
  digits?: number;
  period?: number;
}

export function foreignTotp(
  keyring: Keyring,
  { base32, algorithm: named = 'sha1', digits = 6, period = 30 }: ForeignTotp,
  createdAt: number,
): StoredTotp | Problem {
  const secret = normaliseTotpSecret(base32);
  const algorithm = named.toLowerCase().replace(/^hmac|[-_]/g, '');
  if (!secret) return { problem: 'the TOTP secret is not 10 to 128 bytes in base32' };
  if (algorithm !== 'sha1' && algorithm !== 'sha256' && algorithm !== 'sha512') {
    return { problem: `the TOTP algorithm ${quoted(named)} is not SHA-1, SHA-256 or SHA-512` };
  }
  if (digits !== 6 && digits !== 7 && digits !== 8) {
    return { problem: 'the TOTP codes do not have 6, 7 or 8 digits' };
  }
  if (!Number.isInteger(period) || period < 1 || period > MAX_PERIOD_SECONDS) {
    return { problem: `the TOTP period is not 1 to ${MAX_PERIOD_SECONDS} seconds` };
  }
  const sealed = keyring.seal('totp', secret);
  return { id: randomToken(9), secret: sealed, algorithm, digits, period, lastStep: -1, createdAt };
}
