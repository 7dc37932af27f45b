import { hash, X509Certificate } from 'node:crypto';

/** The payload of a FIDO BLOB. A model's `root` is PEM, and its other members go in its statement. */
export function metadataOf(models, nextUpdate = '2120-01-01') {
  const entries = models.map(({ aaguid, u2f, root, status = 'FIDO_CERTIFIED_L1', ...said }) => ({
    aaguid,
    attestationCertificateKeyIdentifiers: u2f && [keyIdentifier(u2f.certificates[0])],
    statusReports: [{ status }],
    metadataStatement: {
      attestationRootCertificates: root ? [new X509Certificate(root).raw.toString('base64')] : [],
      keyProtection: ['hardware', 'secure_element'],
      ...said,
    },
  }));
  return JSON.stringify({ no: 1, nextUpdate, entries });
}

function keyIdentifier(pem) {
  const { x, y } = new X509Certificate(pem).publicKey.export({ format: 'jwk' });
  const point = [Buffer.of(4), Buffer.from(x, 'base64url'), Buffer.from(y, 'base64url')];
  return hash('sha1', Buffer.concat(point), 'hex');
}
