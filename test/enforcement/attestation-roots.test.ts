import { execFileSync } from 'node:child_process';
import { createPrivateKey, randomUUID } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { metadataOf } from '../support/fido-metadata.js';
import { startNodes } from '../support/nodes.js';
import { TOLD } from '../support/outcomes.js';
import { newPasskey, passwordPerson, saveCodes } from '../support/people.js';

const MODEL = 'cb69481e-8ff7-4039-93ec-0a2729a154a8';
const CA = 'basicConstraints=critical,CA:TRUE';

const cwd = mkdtempSync(join(tmpdir(), 'passkeys-openssl-'));
afterAll(() => rmSync(cwd, { recursive: true }));

const openssl = (...words) => execFileSync('openssl', words, { cwd, stdio: 'pipe' });

/** Without extensions it is X.509 v1, except from OpenSSL 3.2 on, which adds key identifiers. */
function certificate(subject, extensions, issuer?) {
  const id = randomUUID();
  const [key, request, pem, conf] = ['key', 'csr', 'pem', 'cnf'].map((end) => `${id}.${end}`);
  openssl('ecparam', '-name', 'prime256v1', '-genkey', '-noout', '-out', key);
  openssl('req', '-new', '-key', key, '-subj', subject, '-out', request);
  writeFileSync(join(cwd, conf), extensions);
  openssl(
    ...['x509', '-req', '-in', request, '-days', '2', '-set_serial', '1', '-out', pem],
    ...(issuer ? ['-CA', issuer.path, '-CAkey', issuer.key] : ['-signkey', key]),
    ...(extensions ? ['-extfile', conf] : []),
  );
  return { key, path: join(cwd, pem), pem: readFileSync(join(cwd, pem), 'utf8') };
}

function batchUnder(issuer, ...sentAlong) {
  const subject = '/C=US/O=Example Keys/OU=Authenticator Attestation/CN=Batch';
  const { key, pem } = certificate(subject, 'basicConstraints=CA:FALSE', issuer);
  const certificates = [pem, ...sentAlong.map((above) => above.pem)];
  return { certificates, privateKey: createPrivateKey(readFileSync(join(cwd, key))) };
}

const inRoots = (root) => ({ roots: [root.path] });
function inMetadata(root) {
  const metadata = join(cwd, randomUUID());
  writeFileSync(metadata, metadataOf([{ aaguid: MODEL, root: root.pem }]));
  return { metadata };
}

async function enrol(site, attestation) {
  const person = await passwordPerson(site);
  await person.browser.visit(site.app, { acr_values: 'phrh' });
  await person.browser.ceremony('Add a passkey', newPasskey(site, { attestation, aaguid: MODEL }));
  await saveCodes(person);
  return person.browser;
}

describe.each([
  ['X.509 v1', ''],
  ['without basicConstraints', 'subjectKeyIdentifier=hash'],
  ['without keyCertSign', `${CA}\nkeyUsage=digitalSignature`],
  ['marked as no CA', 'basicConstraints=CA:FALSE'],
])('a certificate that is %s', (_, extensions) => {
  const root = certificate('/CN=Root', extensions);

  test.each([
    ['attestation.roots', inRoots],
    ['the metadata', inMetadata],
  ])('is trusted as a root in %s, for what it signed', async (_, trusting) => {
    const site = await startNodes({ attestation: trusting(root) });
    const middle = certificate('/CN=Middle', CA, root);
    for (const batch of [batchUnder(root), batchUnder(root, root), batchUnder(middle, middle)]) {
      expect(await (await enrol(site, batch)).claims()).toMatchObject(TOLD.attestedPasskey);
    }
    const namesake = certificate('/CN=Root', extensions);
    expect((await enrol(site, batchUnder(namesake, namesake))).alert).toMatch(/did not prove/);
  });

  test('is refused as an intermediate', async () => {
    const site = await startNodes({ attestation: inRoots(root) });
    const middle = certificate('/CN=Middle', extensions, root);
    expect((await enrol(site, batchUnder(middle, middle))).alert).toMatch(/did not prove/);
  });
});
