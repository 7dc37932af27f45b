import { timingSafeEqual } from 'node:crypto';
import type { Issuer } from '../../accounts/issuers.js';
import { operatorTokenIssuer, stateOfToken } from '../../accounts/issuers.js';
import type { MountedCore } from '../../core/apps.js';
import { MINUTE } from '../../runtime/clock.js';
import { digest } from '../../secrets/tokens.js';
import { changeApiToken, readApiToken } from '../../tenants/api-tokens.js';
import type { Acting } from './authority.js';
import { actingAs } from './authority.js';

/** A busy script must not cost a write for each call. */
const LAST_USE_PRECISION = MINUTE;

/** Digests have one length, so the time tells nothing about the secret's. */
function sameSecret(given: string, secret: string): boolean {
  return timingSafeEqual(Buffer.from(digest(given)), Buffer.from(digest(secret)));
}

export async function bearerOf(core: MountedCore, token: string): Promise<Acting | undefined> {
  const { adminToken } = core.settings;
  if (adminToken !== undefined && sameSecret(token, adminToken)) {
    return actingAs(
      core,
      { kind: 'operator', issuer: operatorTokenIssuer(core, token) },
      'operator-token',
    );
  }
  const stored = await readApiToken(core, token);
  const state = stored && (await stateOfToken(core, stored.data));
  if (!stored || state === 'expired') return undefined;

  const { tenant, name, lastUsedAt = 0 } = stored.data;
  const now = core.clock();
  if (now - lastUsedAt >= LAST_USE_PRECISION)
    await changeApiToken(core, stored, { lastUsedAt: now });
  const issuer: Issuer = { kind: 'token', id: stored.id, name };
  return actingAs(
    core,
    { kind: 'token', tenant, issuer, lapsed: state === 'lapsed' },
    `token:${name}`,
  );
}
