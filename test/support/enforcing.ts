import { randomBytes } from 'node:crypto';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { joinTenant } from '../../src/accounts/memberships/membership.js';
import { replacePolicy } from '../../src/policy/tenant-policy.js';
import { DAY } from '../../src/runtime/clock.js';
import { tenantDocuments } from '../../src/tenants/tenant.js';
import { attestationCa } from './attestation-ca.js';
import { storedAccount } from './outcomes.js';

/** A tenant that is written straight to the store, as the console would leave it. */
export async function addTenant(site, policy = {}, slug = `t-${randomBytes(4).toString('hex')}`) {
  const tenants = tenantDocuments(site.core);
  const name = `Acme ${slug}`;
  const first = { slug, name, createdAt: Date.now(), policy: { level: 'single', ...policy } };
  await tenants.write(slug, 0, first, {});
  return {
    slug,
    name,
    async admit(person, role = 'member') {
      await joinTenant(site.core, await storedAccount(site, person), slug, role);
      return person;
    },
    async enforce(wanted, graceDays = 0) {
      const { data, version } = await tenants.get(slug);
      const now = Date.now();
      const replaced = replacePolicy(data.policy, wanted, now + graceDays * DAY, now);
      await tenants.write(slug, version, { ...data, policy: replaced }, {});
    },
  };
}

/** Returns a function that writes a root to a file, which is deleted when the suite ends. */
export function rootFiles() {
  const folders = [];
  afterAll(() => Promise.all(folders.map((folder) => rm(folder, { recursive: true }))));
  return async (pem) => {
    folders.push(await mkdtemp(join(tmpdir(), 'passkeys-root-')));
    const path = join(folders.at(-1), 'root.pem');
    await writeFile(path, pem);
    return path;
  };
}

/** A maker of keys: its root, and the certificate that its keys attest with. */
export async function keyMaker() {
  const root = await attestationCa();
  return { pem: root.pem, attestation: await root.issue() };
}
