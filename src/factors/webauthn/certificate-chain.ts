import { hash, type X509Certificate } from 'node:crypto';

function isInDate({ validFrom, validTo }: X509Certificate, now: number): boolean {
  return Date.parse(validFrom) <= now && now <= Date.parse(validTo);
}

function issued(issuer: X509Certificate, certificate: X509Certificate): boolean {
  return issuer.ca && certificate.checkIssued(issuer) && certificate.verify(issuer.publicKey);
}

/**
 * A root is a name and a key that the operator trusts (RFC 5280, section 6.1.1), so nothing is asked
 * of its extensions. Ledger's and Solo's are X.509 v1, and have none.
 */
function signed(root: X509Certificate, certificate: X509Certificate): boolean {
  // `checkIssued` knows other spellings of a name, but refuses a root without `keyCertSign`.
  const named = certificate.issuer === root.subject || certificate.checkIssued(root);
  return named && certificate.verify(root.publicKey);
}

/** Some authenticators sign a new copy of their own batch certificate for each registration. */
function isCopyOf(root: X509Certificate, certificate: X509Certificate): boolean {
  return (
    certificate.raw.equals(root.raw) ||
    (certificate.subject === root.subject &&
      certificate.publicKey.equals(root.publicKey) &&
      certificate.verify(root.publicKey))
  );
}

/**
 * Those of the roots that a chain, leaf first, leads to. Unlike SimpleWebAuthn's own check, it
 * fetches nothing from the addresses in a certificate.
 */
export function rootsReached(
  roots: readonly X509Certificate[],
  [certificate, ...rest]: readonly X509Certificate[],
  now: number,
): X509Certificate[] {
  if (!certificate || !isInDate(certificate, now)) return [];
  const reached = roots.filter(
    (root) => isInDate(root, now) && (signed(root, certificate) || isCopyOf(root, certificate)),
  );
  const [issuer] = rest;
  const goesOn = issuer !== undefined && issued(issuer, certificate);
  return goesOn ? [...reached, ...rootsReached(roots, rest, now)] : reached;
}

const rootIds = new WeakMap<X509Certificate, string>();

function keyBytes(root: X509Certificate): Buffer {
  try {
    return root.publicKey.export({ type: 'spki', format: 'der' });
  } catch {
    return root.raw;
  }
}

/** Names a root by its key, which outlasts a renewal of its certificate. */
export function rootId(root: X509Certificate): string {
  const id = rootIds.get(root) ?? hash('sha256', keyBytes(root), 'base64url').slice(0, 22);
  rootIds.set(root, id);
  return id;
}
