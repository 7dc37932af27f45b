import { hash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SettingsService } from '@simplewebauthn/server';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { loadTrust } from '../../src/factors/webauthn/attestation.js';
import { SetupError } from '../../src/outcomes/errors.js';
import { attestationCa } from '../support/attestation-ca.js';
import { claimModel, editObject } from './attestation-edits.js';
import { authenticator, enrolled, register } from './ceremonies.js';

const MODEL = '11111111-2222-3333-4444-55555555aaaa';
const OTHER_MODEL = '99999999-2222-3333-4444-555555555555';
const PAST = new Date('2029-01-01');

const folder = mkdtempSync(join(tmpdir(), 'attestation-'));
afterAll(() => rmSync(folder, { recursive: true }));

function file(text) {
  const path = join(folder, randomUUID());
  writeFileSync(path, text);
  return path;
}

const trusting = (...roots) => loadTrust({ roots: [file(roots.map(({ pem }) => pem).join(''))] });
const root = await attestationCa();
const trust = await trusting(await attestationCa({ name: 'CN=Another maker' }), root);

async function attested(attestation, { settings, ...check } = {}) {
  const { stored } = await enrolled(
    { attestation, aaguid: MODEL, ...settings },
    { trust, ...check },
  );
  return stored.attested;
}

describe('attestation against PEM roots', () => {
  it('holds for a certificate from the root, directly or by an intermediate', async () => {
    expect(await attested(await root.issue({ aaguid: MODEL }))).toBe(true);
    expect(await attested(await (await root.issue({ ca: true })).issue())).toBe(true);
  });

  it('holds for a new self-signed certificate with the subject and key of a root', async () => {
    const batch = await attestationCa({ ca: false });
    const check = { trust: await trusting(batch) };
    expect(await attested(await attestationCa({ ca: false, keys: batch.keys }), check)).toBe(true);
    expect(await attested(await attestationCa({ ca: false }), check)).toBe(false);
  });

  it.each([
    ['no statement', async () => undefined],
    ["another root with the root's name", async () => (await attestationCa()).issue()],
    ['an issuer that is not a CA', async () => (await root.issue({ name: 'CN=Leaf' })).issue()],
    ['an expired certificate', () => root.issue({ notAfter: PAST })],
    [
      'an expired intermediate',
      async () => (await root.issue({ ca: true, notAfter: PAST })).issue(),
    ],
    ["another model's certificate", () => root.issue({ aaguid: OTHER_MODEL })],
    [
      'a true certificate without its key',
      async () => ({ ...(await root.issue()), privateKey: (await root.issue()).privateKey }),
    ],
    [
      'a true chain behind a leaf that it did not issue',
      async () => {
        const leaf = await attestationCa({ ca: false });
        return { ...leaf, certificates: [leaf.pem, (await root.issue({ ca: true })).pem] };
      },
    ],
  ])('leaves a key unattested for %s', async (_, make) => {
    expect(await attested(await make())).toBe(false);
  });

  it('does not hold without roots, or under an expired root', async () => {
    expect(await attested(await root.issue(), { trust: undefined })).toBe(false);
    const old = await attestationCa({ notAfter: PAST });
    expect(await attested(await old.issue(), { trust: await trusting(old) })).toBe(false);
  });

  it('does not hold for a model that was changed after signing', async () => {
    expect(await attested(await root.issue(), { tamper: claimModel(OTHER_MODEL) })).toBe(false);
  });

  it('does not hold for a true certificate that is smuggled behind another', async () => {
    const { pem } = await root.issue();
    const tamper = editObject((object) => {
      const x5c = object.get('attStmt').get('x5c');
      x5c[0] = Buffer.concat([x5c[0], Buffer.from(`\n${pem}`)]);
    });
    expect(await attested(await attestationCa({ ca: false }), { tamper })).toBe(false);
  });

  it('records no model for a U2F statement, which does not sign one', async () => {
    const attestation = await root.issue();
    const check = { trust, method: 'security-key', tamper: claimModel(MODEL) };
    const { stored } = await enrolled({ u2f: true, attestation }, check);
    expect(stored).toMatchObject({
      attested: true,
      aaguid: '00000000-0000-0000-0000-000000000000',
    });
  });

  it('does not take a U2F statement for a passkey, since it does not sign the flags', async () => {
    const u2f = authenticator({ u2f: true, attestation: await root.issue() });
    const posing = {
      create: (options) =>
        u2f.create({ ...options, authenticatorSelection: {} }, { flags: { userVerified: true } }),
    };
    expect((await register(posing, { trust })).stored.attested).toBe(false);
  });

  it('fetches nothing from the address in a certificate, in any format', async () => {
    let requests = 0;
    const listener = createServer((_, response) => response.end(String(++requests)));
    await once(listener.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => listener.close().closeAllConnections());
    const crl = `http://127.0.0.1:${listener.address().port}/list.crl`;

    const leaf = await root.issue({ crl });
    expect(await attested(leaf)).toBe(true);
    for (const format of ['android-key', 'android-safetynet', 'apple', 'tpm', 'fido-u2f']) {
      const tamper = editObject((object) => object.set('fmt', format));
      const chain = { ...leaf, certificates: [leaf.pem, root.pem] };
      expect(await attested(chain, { tamper })).toBe(false);
    }
    // A host may have given the library roots of its own.
    SettingsService.setRootCertificates({ identifier: 'packed', certificates: [root.pem] });
    onTestFinished(() =>
      SettingsService.setRootCertificates({ identifier: 'packed', certificates: [] }),
    );
    await attested(leaf);
    expect(requests).toBe(0);
  });
});

describe('attestation against FIDO metadata', () => {
  const payload = (entry) =>
    JSON.stringify({
      entries: [
        {
          metadataStatement: {
            attestationRootCertificates: ['damaged', root.pem.replace(/-----.*?-----|\s/g, '')],
          },
          statusReports: [{ status: 'FIDO_CERTIFIED_L1' }],
          ...entry,
        },
      ],
    });
  const asJwt = (json) => `e30.${Buffer.from(json).toString('base64url')}.c2ln\n`;
  const listing = (text, roots = []) => loadTrust({ roots, metadata: file(text) });

  it.each([
    ['JSON', String],
    ['a JWT', asJwt],
  ])("read from %s, vouches only for the entry's own model", async (_, encode) => {
    const trust = await listing(encode(payload({ aaguid: MODEL.toUpperCase() })));
    const leaf = await root.issue();
    expect(await attested(leaf, { trust })).toBe(true);
    expect(await attested(leaf, { trust, settings: { aaguid: OTHER_MODEL } })).toBe(false);
  });

  it.each(['REVOKED', 'ATTESTATION_KEY_COMPROMISE', 'USER_VERIFICATION_BYPASS'])(
    'trusts no model with the status %s, even under a PEM root',
    async (status) => {
      const text = payload({ aaguid: MODEL, statusReports: [{ status }] });
      const trust = await listing(text, [file(root.pem)]);
      expect(await attested(await root.issue(), { trust })).toBe(false);
    },
  );

  it('finds a U2F key by the identifier of its attestation key', async () => {
    const leaf = await root.issue();
    const point = Buffer.from(await crypto.subtle.exportKey('raw', leaf.keys.publicKey));
    const entry = { attestationCertificateKeyIdentifiers: [hash('sha1', point, 'hex')] };
    const trust = await listing(payload(entry));
    const check = { trust, method: 'security-key', settings: { u2f: true } };
    expect(await attested(leaf, check)).toBe(true);
    expect(await attested(await root.issue(), check)).toBe(false);
  });
});

describe('attestation settings', () => {
  it('give no trust when they are empty', async () => {
    expect(await loadTrust({ roots: [] })).toBeUndefined();
  });

  it.each([
    [{ roots: [join(folder, 'absent')] }, /^attestation\.roots: cannot read .*ENOENT.*$/],
    [{ roots: [file('text')] }, /^attestation\.roots: .* no PEM certificate.*$/],
    [{ roots: [file(root.pem.slice(0, 99))] }, /^attestation\.roots: .* damaged.*$/],
    [{ metadata: join(folder, 'absent') }, /^attestation\.metadata: cannot read.*$/],
    [{ metadata: file('<html>') }, /^attestation\.metadata: .* no authenticators.*$/],
    [{ metadata: file('{"entries":[]}') }, /^attestation\.metadata: .* no authenticators.*$/],
  ])('stop the start with one line when a file is wrong (%#)', async (settings, message) => {
    const loading = loadTrust({ roots: [], ...settings });
    await expect(loading).rejects.toThrow(SetupError);
    await expect(loading).rejects.toThrow(message);
  });
});
