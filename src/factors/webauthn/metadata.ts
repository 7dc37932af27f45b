import { X509Certificate } from 'node:crypto';
import { decodeJwt } from 'jose';
import { z } from 'zod';
import { DAY } from '../../runtime/clock.js';

/** FIDO Metadata Service 3.1.1, `AuthenticatorStatus`. One such report, of any date, ends our trust. */
const DISTRUSTED = [
  'REVOKED',
  'RETIRED',
  'ATTESTATION_KEY_COMPROMISE',
  'USER_VERIFICATION_BYPASS',
  'USER_KEY_REMOTE_COMPROMISE',
  'USER_KEY_PHYSICAL_COMPROMISE',
];

/** FIDO Registry, section 3.2. `remote_handle` says only where the wrapped key is kept. */
const IN_HARDWARE = ['hardware', 'tee', 'secure_element'];
const OUTSIDE_HARDWARE = ['software', 'sync_fabric'];

const statement = z.object({
  attestationRootCertificates: z.array(z.string()).default([]),
  // One that cannot be read names no hardware.
  keyProtection: z.array(z.string()).optional().catch([]),
  multiDeviceCredentialSupport: z.unknown().optional(),
});

const payload = z.object({
  nextUpdate: z.string().optional().catch(undefined),
  entries: z.array(
    z.object({
      aaguid: z.string().optional(),
      attestationCertificateKeyIdentifiers: z.array(z.string()).default([]),
      metadataStatement: statement.optional(),
      statusReports: z.array(z.object({ status: z.string() })).default([]),
    }),
  ),
});

export interface Model {
  roots: readonly X509Certificate[];
  /** It is revoked, retired or compromised. */
  distrusted: boolean;
  /** Its keys are kept in software, or synced whatever their flags say. */
  software: boolean;
}

export interface Metadata {
  /** By AAGUID, or for a U2F key by the identifier of its attestation key. */
  models: ReadonlyMap<string, Model>;
  /** Whether any U2F model is listed as hardware, and trusted. */
  hasU2fHardware: boolean;
  /** The date by which a newer file was promised, as it is written. */
  nextUpdate?: string;
}

/** One maker's malformed certificate must not cost the operator the whole file. */
function readable(base64: string): X509Certificate[] {
  try {
    return [new X509Certificate(Buffer.from(base64, 'base64'))];
  } catch {
    return [];
  }
}

function readPayload(text: string): z.output<typeof payload> | undefined {
  try {
    return payload.parse(text.startsWith('{') ? JSON.parse(text) : decodeJwt(text));
  } catch {
    return undefined;
  }
}

/** Under `explicit` each key's own flag says whether it is synced. Under `implicit` all are. */
function isSoftware(said: z.output<typeof statement> | undefined): boolean {
  if (said?.multiDeviceCredentialSupport === 'implicit') return true;
  const protection = said?.keyProtection;
  if (!protection) return false;
  const namesAny = (kinds: string[]): boolean => kinds.some((kind) => protection.includes(kind));
  return namesAny(OUTSIDE_HARDWARE) || !namesAny(IN_HARDWARE);
}

/** Reads a metadata BLOB or its payload. The operator vouches for it: no signature is checked. */
export function readMetadata(text: string): Metadata | undefined {
  const read = readPayload(text.trim());
  if (!read) return undefined;
  const models = new Map<string, Model>();
  for (const entry of read.entries) {
    const distrusted = entry.statusReports.some(({ status }) => DISTRUSTED.includes(status));
    const software = isSoftware(entry.metadataStatement);
    const roots = entry.metadataStatement?.attestationRootCertificates.flatMap(readable) ?? [];
    for (const name of [entry.aaguid, ...entry.attestationCertificateKeyIdentifiers]) {
      if (!name) continue;
      // Of two entries for one model, the worse word counts.
      const earlier = models.get(name.toLowerCase());
      models.set(name.toLowerCase(), {
        roots: [...(earlier?.roots ?? []), ...roots],
        distrusted: earlier?.distrusted || distrusted,
        software: earlier?.software || software,
      });
    }
  }
  const hasU2fHardware = read.entries
    .flatMap((entry) => entry.attestationCertificateKeyIdentifiers)
    .map((name) => models.get(name.toLowerCase()))
    .some((model) => model && !model.distrusted && !model.software);
  return { models, hasU2fHardware, nextUpdate: read.nextUpdate };
}

/** What to tell the operator, once the day of `nextUpdate` is over. */
export function overdueAdvice({ nextUpdate }: Metadata, now: number): string | undefined {
  if (!nextUpdate) return undefined;
  const due = Date.parse(nextUpdate) + (nextUpdate.includes('T') ? 0 : DAY);
  return now >= due
    ? `its nextUpdate was ${nextUpdate}, so models revoked since then are still trusted; get a new file, and restart`
    : undefined;
}
