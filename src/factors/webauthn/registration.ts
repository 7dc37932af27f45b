import { SettingsService, verifyRegistrationResponse } from '@simplewebauthn/server';
import {
  convertAAGUIDToString,
  decodeAttestationObject,
  isoCBOR,
  parseAuthenticatorData,
} from '@simplewebauthn/server/helpers';
import type { Attestation } from '../../policy/factors.js';
import { type Proof, prove } from '../proof.js';
import type { StoredKey } from '../stored.js';
import { credentialJson, type Registration } from './answers.js';
import { type AttestationTrust, vouchedFor } from './attestation.js';
import { authenticatorName } from './authenticator-names.js';
import { keyFactor } from './key-factor.js';
import { ALGORITHMS } from './options.js';
import { publicKeyProblem } from './public-key.js';
import type { RelyingParty } from './relying-party.js';

const AAGUID_OFFSET = 37;
const AAGUID_BYTES = 16;

export interface RegistrationCheck {
  rp: RelyingParty;
  answer: Registration;
  challenge: string;
  method: StoredKey['method'];
  userHandle: string;
  /** When it is empty, a well-known authenticator lends its own. */
  name: string;
  /** A conditional create: the person was neither present nor verified, so it proves nothing. */
  automatic?: boolean;
  trust?: AttestationTrust;
  now: number;
}

export type RegistrationResult =
  | { ok: true; stored: StoredKey; proof: Proof | undefined }
  | { ok: false; reason: 'invalid' | 'not-verified' | 'unsupported-algorithm' };

type Cbor = Parameters<typeof isoCBOR.encode>[0];

function decode({ response }: Registration) {
  try {
    const bytes = new Uint8Array(Buffer.from(response.attestationObject, 'base64url'));
    const object = decodeAttestationObject(bytes);
    const format = object.get('fmt');
    const authData = object.get('authData').slice();
    // A U2F statement does not sign the AAGUID, so anyone could have put one there.
    if (format === 'fido-u2f') authData.fill(0, AAGUID_OFFSET, AAGUID_OFFSET + AAGUID_BYTES);
    const { aaguid, credentialID, credentialPublicKey, flags, counter } =
      parseAuthenticatorData(authData);
    if (!aaguid || !credentialID || !credentialPublicKey) return undefined;
    const statement: unknown = object.get('attStmt');
    return {
      format,
      statement: statement instanceof Map ? statement : new Map(),
      authData,
      id: Buffer.from(credentialID).toString('base64url'),
      aaguid: convertAAGUIDToString(aaguid),
      publicKey: credentialPublicKey,
      flags,
      counter,
    };
  } catch {
    return undefined;
  }
}

type Decoded = NonNullable<ReturnType<typeof decode>>;

/** Whether the library accepts the answer with this attestation statement in it. */
async function verifies(
  { rp, answer, challenge, automatic }: RegistrationCheck,
  { format, statement, authData }: Decoded,
): Promise<boolean> {
  try {
    const object = new Map<string, Cbor>([
      ['fmt', format],
      ['attStmt', statement],
      ['authData', authData],
    ]);
    const attestationObject = Buffer.from(isoCBOR.encode(object)).toString('base64url');
    const { verified } = await verifyRegistrationResponse({
      response: { ...credentialJson(answer), response: { ...answer.response, attestationObject } },
      expectedChallenge: challenge,
      expectedOrigin: rp.origins,
      expectedRPID: rp.id,
      requireUserPresence: !automatic,
      requireUserVerification: false,
      supportedAlgorithmIDs: ALGORITHMS,
    });
    return verified;
  } catch {
    return false;
  }
}

async function attestationOf(
  check: RegistrationCheck,
  decoded: Decoded,
): Promise<Attestation | undefined> {
  const { trust, method, now } = check;
  const { format, aaguid, statement } = decoded;
  // Nor does a U2F statement sign the flags, so it cannot show that a passkey verified anyone.
  if (!trust || (format === 'fido-u2f' && method === 'passkey')) return undefined;
  // The library sees certificates only once they are known to come from a trusted maker.
  const claim = { format, aaguid, x5c: statement.get('x5c') };
  const attestation = vouchedFor(trust, claim, now);
  if (!attestation) return undefined;
  // Given roots of its own, by a host that also uses it, the library would go to the network.
  if (SettingsService.getRootCertificates({ identifier: format }).length > 0) return undefined;
  return (await verifies(check, decoded)) ? attestation : undefined;
}

export async function verifyRegistration(check: RegistrationCheck): Promise<RegistrationResult> {
  const { rp, answer, method, userHandle, automatic, now } = check;
  const decoded = decode(answer);
  if (answer.framed || decoded?.id !== answer.id) return { ok: false, reason: 'invalid' };
  const { aaguid, publicKey, flags, counter } = decoded;
  const problem = publicKeyProblem(publicKey);
  if (problem) return { ok: false, reason: problem };

  // The ceremony is judged without its statement, which decides only whether the key is attested.
  if (!(await verifies(check, { ...decoded, format: 'none', statement: new Map() }))) {
    return { ok: false, reason: 'invalid' };
  }
  if (method === 'passkey' && !automatic && !flags.uv) return { ok: false, reason: 'not-verified' };

  const attestation = await attestationOf(check, decoded);
  const stored: StoredKey = {
    id: answer.id,
    method,
    publicKey: Buffer.from(publicKey).toString('base64url'),
    rpId: rp.id,
    userHandle,
    counter,
    transports: answer.response.transports,
    aaguid,
    backupEligible: flags.be,
    backedUp: flags.bs,
    attested: attestation !== undefined,
    ...(attestation ? { attestation } : {}),
    name: check.name.trim() || (authenticatorName(aaguid) ?? ''),
    createdAt: now,
  };
  if (automatic) return { ok: true, stored: { ...stored, unproven: true }, proof: undefined };
  return { ok: true, stored, proof: prove({ ...keyFactor(stored), at: now, enrolled: true }) };
}
