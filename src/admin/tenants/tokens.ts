import { timingSafeEqual } from 'node:crypto';
import type { MountedCore } from '../../core/apps.js';
import { recordEvent } from '../../events/record-event.js';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import { digest } from '../../secrets/tokens.js';
import { apiTokenDocuments, issueApiToken, readApiToken } from '../../tenants/api-tokens.js';
import { dateOf, type NewTokenView, type TokenView } from '../operation/answers.js';
import { type Acting, actingAs, openTenant } from '../operation/authority.js';
import type { PageQuery } from '../operation/inputs.js';
import { type Listed, onePage } from '../operation/paging.js';
import { revoke } from './revoke.js';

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

export async function createToken(
  acting: Acting,
  slug: string,
  name: string,
): Promise<Outcome<NewTokenView>> {
  const { core, authority } = acting;
  const opened = await openTenant(acting, slug, 'recent');
  if (!opened.ok) return opened;
  // A leaked token would outlive its revocation in the tokens that it had made.
  if (authority.kind === 'token') return refuse('not-by-token');
  const createdAt = core.clock();
  const issued = await issueApiToken(core, { tenant: slug, name, createdAt });
  await recordEvent(core, 'token-created', { tenant: slug }, { name });
  return { ok: true, ...issued, name, createdAt: dateOf(createdAt) };
}

export async function listTokens(
  acting: Acting,
  slug: string,
  query: PageQuery,
): Promise<Outcome<Listed<TokenView>>> {
  const opened = await openTenant(acting, slug);
  if (!opened.ok) return opened;
  return onePage(
    (range) => apiTokenDocuments(acting.core).list({ group: slug, ...range }),
    query,
    ({ id, data }) => ({ id, name: data.name, createdAt: dateOf(data.createdAt) }),
  );
}

export async function revokeToken(
  acting: Acting,
  slug: string,
  id: string,
): Promise<Outcome<object>> {
  const { core } = acting;
  const revoked = await revoke(acting, apiTokenDocuments(core), { slug, id }, 'no-such-token');
  if (!revoked.ok) return revoked;
  await recordEvent(core, 'token-revoked', { tenant: slug }, { name: revoked.issued.name });
  return { ok: true };
}
