import { hash, X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { AttestationFormat } from '@simplewebauthn/server';
import { SetupError } from '../../outcomes/errors.js';
import type { Attestation } from '../../policy/factors.js';
import { rootId, rootsReached } from './certificate-chain.js';
import { type Metadata, readMetadata } from './metadata.js';

/** Of the other formats, SimpleWebAuthn verifies none without fetching revocation lists. */
const FORMATS: readonly AttestationFormat[] = ['packed', 'tpm', 'fido-u2f'];
const MAX_CHAIN = 6;
const P256_POINT_BYTES = 65;

/** The DER that leads up to the value of `id-fido-gen-ce-aaguid` (WebAuthn Level 3, section 8.2.1). */
const AAGUID_EXTENSION = Buffer.from('060b2b0601040182e51c01010404120410', 'hex');

/** Whose word the operator takes for what an authenticator is. */
export interface AttestationTrust extends Metadata {
  /** Each vouches for any model. */
  roots: readonly X509Certificate[];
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

async function loadMetadata(path: string | undefined): Promise<Metadata> {
  if (!path) return { models: new Map(), hasU2fHardware: false };
  const metadata = readMetadata(await readSetting('attestation.metadata', path));
  if (metadata?.models.size) return metadata;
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
    ...(await loadMetadata(settings.metadata)),
  };
}

/** RFC 5280, section 4.2.1.2, method 1. A U2F attestation key is always on P-256. */
function keyIdentifier({ publicKey }: X509Certificate): string {
  const info = publicKey.export({ type: 'spki', format: 'der' });
  return hash('sha1', info.subarray(-P256_POINT_BYTES), 'hex');
}

/** A key that speaks both protocols may name its model here, even in a U2F statement. */
function certifiedAaguid({ raw }: X509Certificate): string[] {
  const found = raw.indexOf(AAGUID_EXTENSION);
  if (found < 0) return [];
  const hex = raw.subarray(found + AAGUID_EXTENSION.length).toString('hex', 0, 16);
  return [hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')];
}

/** What a statement shows, if its certificates are a trusted maker's. Its signature is checked apart. */
export function vouchedFor(
  trust: AttestationTrust,
  { format, aaguid, x5c }: { format: AttestationFormat; aaguid: string; x5c: unknown },
  now: number,
): Attestation | undefined {
  if (!FORMATS.includes(format) || !Array.isArray(x5c) || x5c.length > MAX_CHAIN) return undefined;
  try {
    const chain = x5c.map((der) => new X509Certificate(der));
    const [leaf] = chain;
    // Node also reads PEM from within the bytes, and could so see another leaf than the library.
    if (!leaf?.raw.equals(x5c[0])) return undefined;
    const models =
      format === 'fido-u2f'
        ? [keyIdentifier(leaf), ...certifiedAaguid(leaf)]
        : [aaguid, keyIdentifier(leaf)];
    const listed = models.map((name) => trust.models.get(name));
    if (listed.some((model) => model?.distrusted)) return undefined;
    const roots = rootsReached([...trust.roots, ...(listed[0]?.roots ?? [])], chain, now);
    return roots.length > 0 ? { models, roots: [...new Set(roots.map(rootId))] } : undefined;
  } catch {
    return undefined;
  }
}
