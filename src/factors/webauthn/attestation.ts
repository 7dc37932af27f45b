import { hash, X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { AttestationFormat } from '@simplewebauthn/server';
import { SetupError } from '../../outcomes/errors.js';
import { chainsTo } from './certificate-chain.js';
import { type Models, readMetadata } from './metadata.js';

/** Of the other formats, SimpleWebAuthn verifies none without fetching revocation lists. */
const FORMATS: readonly AttestationFormat[] = ['packed', 'tpm', 'fido-u2f'];
const MAX_CHAIN = 6;
const P256_POINT_BYTES = 65;

/** Whose word the operator takes for what an authenticator is. */
export interface AttestationTrust {
  /** Each vouches for any model. */
  roots: readonly X509Certificate[];
  models: Models;
}

async function readSetting(setting: string, path: string): Promise<string> {
  try {
    return await readFile(path, 'utf8');
  } catch (cause) {
    const code = cause instanceof Error && 'code' in cause ? ` (${cause.code})` : '';
    throw new SetupError(`${setting}: cannot read ${path}${code}; check the path`, { cause });
  }
}

async function loadRoots(path: string): Promise<X509Certificate[]> {
  const text = await readSetting('attestation.roots', path);
  const blocks = text.split(/(?=-----BEGIN CERTIFICATE-----)/);
  const certificates = blocks.filter((block) => block.startsWith('-----BEGIN CERTIFICATE-----'));
  if (certificates.length === 0) {
    throw new SetupError(
      `attestation.roots: ${path} has no PEM certificate; convert DER with "openssl x509 -inform der"`,
    );
  }
  try {
    return certificates.map((pem) => new X509Certificate(pem));
  } catch (cause) {
    throw new SetupError(`attestation.roots: ${path} has a damaged certificate; get a new copy`, {
      cause,
    });
  }
}

async function loadModels(path: string): Promise<Models> {
  const models = readMetadata(await readSetting('attestation.metadata', path));
  if (models?.size) return models;
  throw new SetupError(
    `attestation.metadata: ${path} lists no authenticators; give a FIDO MDS3 BLOB, or its JSON payload`,
  );
}

/** Nothing, when neither setting is given: then no key is ever attested. */
export async function loadTrust(settings: {
  roots: readonly string[];
  metadata?: string;
}): Promise<AttestationTrust | undefined> {
  if (settings.roots.length === 0 && !settings.metadata) return undefined;
  return {
    roots: (await Promise.all(settings.roots.map(loadRoots))).flat(),
    models: settings.metadata ? await loadModels(settings.metadata) : new Map(),
  };
}

/** RFC 5280, section 4.2.1.2, method 1. A U2F attestation key is always on P-256. */
function keyIdentifier({ publicKey }: X509Certificate): string {
  const info = publicKey.export({ type: 'spki', format: 'der' });
  return hash('sha1', info.subarray(-P256_POINT_BYTES), 'hex');
}

/** Whether a statement's certificates come from a trusted maker. Its signature is checked apart. */
export function vouchesFor(
  trust: AttestationTrust,
  { format, aaguid, x5c }: { format: AttestationFormat; aaguid: string; x5c: unknown },
  now: number,
): boolean {
  if (!FORMATS.includes(format) || !Array.isArray(x5c) || x5c.length > MAX_CHAIN) return false;
  try {
    const chain = x5c.map((der) => new X509Certificate(der));
    const [leaf] = chain;
    // Node also reads PEM from within the bytes, and could so see another leaf than the library.
    if (!leaf?.raw.equals(x5c[0])) return false;
    const model = trust.models.get(format === 'fido-u2f' ? keyIdentifier(leaf) : aaguid) ?? [];
    return model !== 'distrusted' && chainsTo([...trust.roots, ...model], chain, now);
  } catch {
    return false;
  }
}
