import { timingSafeEqual } from 'node:crypto';
import type { MountedCore } from '../../core/apps.js';
import { digest } from '../../secrets/tokens.js';
import { readApiToken } from '../../tenants/api-tokens.js';
import type { Acting } from './authority.js';
import { actingAs } from './authority.js';

/** Digests have one length, so the time tells nothing about the secret's. */
function sameSecret(given: string, secret: string): boolean {
  return timingSafeEqual(Buffer.from(digest(given)), Buffer.from(digest(secret)));
}

export async function bearerOf(core: MountedCore, token: string): Promise<Acting | undefined> {
  const { adminToken } = core.settings;
  if (adminToken !== undefined && sameSecret(token, adminToken)) {
    return actingAs(core, { kind: 'operator' }, 'operator-token');
  }
  const stored = await readApiToken(core, token);
  return stored && actingAs(core, { kind: 'token', tenant: stored.tenant }, `token:${stored.name}`);
}
