import { ScureBase32Plugin } from 'otplib';
import { z } from 'zod';
import type { StoredKey, StoredPassword, StoredTotp } from '../../factors/stored.js';
import { MAX_ID_BYTES } from '../../factors/webauthn/answers.js';
import { publicKeyProblem } from '../../factors/webauthn/public-key.js';
import { tidyKeyName } from '../../input/names.js';
import type { Keyring } from '../../secrets/keyring.js';
import type { Problem } from '../entries/entry.js';
import { foreignPassword, foreignTotp } from '../entries/foreign-account.js';
import { parseJson } from '../reading/json.js';
import { quoted } from '../reading/quoted.js';
import type { Credential } from './shapes.js';

/** Either alphabet, since Keycloak uses both. */
const bytes = z
  .string()
  .regex(/^[\w+/-]+=*$/)
  .transform((text) => Buffer.from(text, 'base64'));

const PASSWORD = z.object({
  value: z.string(),
  salt: z.string().nullish(),
  algorithm: z.string(),
  hashIterations: z.number(),
  additionalParameters: z.record(z.string(), z.array(z.string())).nullish(),
});

const OTP = z.object({
  value: z.string(),
  subType: z.string(),
  algorithm: z.string(),
  digits: z.number(),
  period: z.number(),
  secretEncoding: z.literal('BASE32').nullish(),
});

const WEBAUTHN = z.object({
  credentialId: bytes.refine(({ length }) => length > 0 && length <= MAX_ID_BYTES),
  credentialPublicKey: bytes,
  counter: z.number().int().min(0),
  aaguid: z.guid().catch('00000000-0000-0000-0000-000000000000'),
  transports: z.array(z.string().max(32)).max(8).catch([]),
});

/** Keycloak splits each credential into a secret half and a public one. */
function bothHalves<Shape extends z.ZodType>(shape: Shape, credential: Credential) {
  const halves = [credential.secretData, credential.credentialData].map(parseJson);
  return shape.safeParse(Object.assign({}, ...halves)).data;
}

/** In the PHC string format, except bcrypt, which an extension stores in its own. */
function hashOf(password: z.infer<typeof PASSWORD>): string | undefined {
  const { algorithm, hashIterations: rounds, additionalParameters: named } = password;
  const tail = [password.salt ?? '', password.value].join('$').replaceAll('=', '');
  if (algorithm === 'bcrypt') return password.value;
  if (/^pbkdf2(-sha256|-sha512)?$/.test(algorithm)) return `$${algorithm}$i=${rounds}$${tail}`;
  if (algorithm !== 'argon2') return undefined;
  const [type, version, memory, lanes] = ['type', 'version', 'memory', 'parallelism'].map(
    (name) => named?.[name]?.[0],
  );
  return `$argon2${type}$v=${version === '1.0' ? 16 : 19}$m=${memory},t=${rounds},p=${lanes}$${tail}`;
}

export function readPassword(credential: Credential, now: number): StoredPassword | Problem {
  const password = bothHalves(PASSWORD, credential);
  if (!password) {
    return { problem: 'the password has no readable hash, and a plain one is never imported' };
  }
  const hash = hashOf(password);
  if (hash) return foreignPassword(hash, credential.createdDate ?? now);
  return { problem: `the hash algorithm ${quoted(password.algorithm)} is not supported` };
}

export function readOtp(
  keyring: Keyring,
  credential: Credential,
  now: number,
): StoredTotp | Problem {
  const otp = bothHalves(OTP, credential);
  if (!otp) return { problem: 'an OTP credential cannot be read' };
  if (otp.subType !== 'totp') return { problem: 'counter-based codes (HOTP) are not supported' };
  // Unless it says otherwise, the key is the text itself.
  const base32 = otp.secretEncoding
    ? otp.value
    : new ScureBase32Plugin().encode(Buffer.from(otp.value));
  return foreignTotp(keyring, { ...otp, base32 }, credential.createdDate ?? now);
}

export interface KeyOwner {
  userId: string;
  /** That of the realm's policy for this kind of key. */
  rpId: string;
}

/** Keycloak keeps neither backup flags nor the proof of a model, so the key claims neither. */
export function readKey(
  credential: Credential,
  method: StoredKey['method'],
  { userId, rpId }: KeyOwner,
  now: number,
): StoredKey | Problem {
  const key = bothHalves(WEBAUTHN, credential);
  if (!key) return { problem: 'a WebAuthn credential cannot be read' };
  if (!userId) return { problem: 'a WebAuthn credential needs the id of its user' };
  if (publicKeyProblem(new Uint8Array(key.credentialPublicKey))) {
    return { problem: 'a WebAuthn key is damaged, or its algorithm is not accepted here' };
  }
  return {
    id: key.credentialId.toString('base64url'),
    method,
    publicKey: key.credentialPublicKey.toString('base64url'),
    rpId,
    userHandle: Buffer.from(userId).toString('base64url'),
    counter: key.counter,
    transports: key.transports,
    aaguid: key.aaguid.toLowerCase(),
    backedUp: false,
    attested: false,
    name: tidyKeyName(credential.userLabel) || 'Keycloak',
    createdAt: credential.createdDate ?? now,
  };
}
