import { ScureBase32Plugin } from 'otplib';
import { z } from 'zod';
import { parseInput } from '../../admin/operation/parse-input.js';
import type { Core } from '../../core/core.js';
import type { StoredKey, StoredTotp } from '../../factors/stored.js';
import { MAX_ID_BYTES } from '../../factors/webauthn/answers.js';
import { publicKeyProblem } from '../../factors/webauthn/public-key.js';
import { tidyKeyName } from '../../input/names.js';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import { readTotpCell } from '../csv/totp-cell.js';
import { foreignTotp } from '../entries/foreign-account.js';

const BYTES = 'give bytes, or their base64';
const raw = z.custom<Uint8Array>((value) => ArrayBuffer.isView(value) && 'length' in value);

function bytes(most: number) {
  return z
    .union([raw, z.string().regex(/^[\w+/-]+=*$/, BYTES)], BYTES)
    .transform((given) =>
      typeof given === 'string' ? Buffer.from(given, 'base64') : Buffer.from(given),
    )
    .refine(({ length }) => length > 0 && length <= most, `give 1 to ${most} bytes`);
}

const NO_MODEL = '00000000-0000-0000-0000-000000000000';

/** A row of the host's may have more columns, and `null` for what it lacks. */
const credentialSchema = z.object({
  kind: z.enum(['passkey', 'security-key'], 'give passkey or security-key'),
  id: bytes(MAX_ID_BYTES),
  publicKey: bytes(2048).refine(
    (key) => !publicKeyProblem(new Uint8Array(key)),
    'give a COSE key of EdDSA, ES256, ES384, ES512 or RS256',
  ),
  // A driver gives a `bigint` column as text.
  counter: z.coerce
    .number()
    .int()
    .min(0)
    .max(2 ** 32 - 1)
    .nullish(),
  transports: z.array(z.string().max(32)).max(8).nullish(),
  userHandle: bytes(64).nullish(),
  name: z.string().nullish(),
  aaguid: z.guid().or(z.literal('')).nullish(),
  createdAt: z.union([z.date(), z.int().min(0).max(8.64e15)], 'give a Date').nullish(),
});

const totpSchema = z.strictObject({
  secret: z.union([z.string(), raw], 'give base32, or bytes'),
  algorithm: z.string().nullish(),
  digits: z.number().nullish(),
  period: z.number().nullish(),
});

/** A secret may come alone. An empty column is none. */
function asTotp(given: unknown): unknown {
  const isSecret = typeof given === 'string' || given instanceof Uint8Array;
  if (!isSecret) return given;
  return given.length > 0 ? { secret: given } : undefined;
}

const factorsSchema = z.strictObject({
  totp: z.preprocess(asTotp, totpSchema.nullish()),
  credentials: z.array(credentialSchema).nullish(),
});

type Reading = Pick<Core, 'keyring' | 'clock' | 'rp'>;

function readTotp(
  core: Reading,
  given: z.output<typeof totpSchema>,
): Outcome<{ totp: StoredTotp }> {
  const { secret, ...columns } = given;
  const settings = Object.fromEntries(
    Object.entries(columns).filter(([, value]) => value !== null && value !== undefined),
  );
  const text = typeof secret === 'string' ? secret : new ScureBase32Plugin().encode(secret);
  const read = readTotpCell(text.trim());
  const totp =
    'problem' in read ? read : foreignTotp(core.keyring, { ...read, ...settings }, core.clock());
  return 'problem' in totp ? refuse('invalid', { field: 'totp', ...totp }) : { ok: true, totp };
}

/** The host's word proves neither a model nor that the key cannot be copied, so it claims neither. */
function storedKey(core: Reading, given: z.output<typeof credentialSchema>): StoredKey {
  return {
    id: given.id.toString('base64url'),
    method: given.kind,
    publicKey: given.publicKey.toString('base64url'),
    rpId: core.rp.id,
    userHandle: given.userHandle?.toString('base64url') ?? '',
    counter: given.counter ?? 0,
    transports: given.transports ?? [],
    aaguid: given.aaguid?.toLowerCase() || NO_MODEL,
    backedUp: false,
    attested: false,
    name: tidyKeyName(given.name ?? '') || 'Imported',
    createdAt: Number(given.createdAt ?? core.clock()),
  };
}

/** All of them, or the first thing that is wrong. */
export function readFactors(
  core: Reading,
  given: unknown,
): Outcome<{ totp?: StoredTotp; keys: StoredKey[] }> {
  const parsed = parseInput(factorsSchema, given);
  if (!parsed.ok) return parsed;
  const { totp, credentials } = parsed.input;
  const app = totp ? readTotp(core, totp) : ({ ok: true } as const);
  return app.ok ? { ...app, keys: (credentials ?? []).map((one) => storedKey(core, one)) } : app;
}
