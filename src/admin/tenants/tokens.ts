import { z } from 'zod';
import { stateOfToken } from '../../accounts/issuers.js';
import type { Lookup } from '../../accounts/repository.js';
import { recordEvent } from '../../events/record-event.js';
import type { Outcome } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';
import { instant } from '../../runtime/clock.js';
import type { ApiToken } from '../../tenants/api-tokens.js';
import { apiTokenDocuments, changeApiToken, issueApiToken } from '../../tenants/api-tokens.js';
import { isOperator } from '../operation/authority.js';
import { date, dateOf, moment, nameInput } from '../operation/fields.js';
import type { Work } from '../operation/operation.js';
import { operation } from '../operation/operation.js';
import { onePage, pageOf, pageQuery } from '../operation/paging.js';
import { revoke } from './revoke.js';

const tokenInput = nameInput.extend({
  expiresAt: moment.optional().describe('The date or time from which it no longer works'),
});

const tokenView = z.object({
  id: z.string(),
  name: z.string(),
  createdAt: date,
  issuer: z
    .object({ id: z.string(), login: z.string() })
    .optional()
    .describe("The admin who made or adopted it. The operator's have none"),
  lastUsedAt: date.optional().describe('To the minute'),
  expiresAt: date.optional(),
  state: z
    .enum(['live', 'lapsed', 'expired'])
    .describe('A lapsed one has lost its issuer, and only reads and suspends until it is adopted'),
});

export type TokenView = z.output<typeof tokenView>;

const newTokenView = tokenView.extend({ token: z.string().describe('Shown only now') });

async function viewToken(core: Lookup, id: string, token: ApiToken): Promise<TokenView> {
  const { name, createdAt, issuer, lastUsedAt, expiresAt } = token;
  return {
    id,
    name,
    createdAt: dateOf(createdAt),
    issuer: issuer && { id: issuer.id, login: issuer.login },
    lastUsedAt: lastUsedAt === undefined ? undefined : dateOf(lastUsedAt),
    expiresAt: expiresAt === undefined ? undefined : dateOf(expiresAt),
    state: await stateOfToken(core, token),
  };
}

/** A leaked token would outlive its revocation in the tokens that it had made or adopted. */
function answeringFor(work: Work): Outcome<Pick<ApiToken, 'issuer'>> {
  const { core, authority } = work;
  if (authority.kind === 'token') return refuse('not-by-token');
  if (authority.kind !== 'person' || isOperator(work)) return { ok: true, issuer: undefined };
  const { id, login } = authority.account;
  return { ok: true, issuer: { id, login, at: instant(core.clock) } };
}

export const listTokens = operation({
  name: 'listTokens',
  summary: 'List API tokens',
  right: 'admin',
  on: 'tenant',
  input: pageQuery,
  answer: pageOf(tokenView),
  route: 'GET /tenants/:slug/tokens',
  command: {
    usage: 'tenant tokens <slug>',
    columns: ['id', 'name', 'createdAt', 'state', 'lastUsedAt', 'expiresAt'],
  },
  perform: ({ core, tenant }, query) =>
    onePage(
      (range) => apiTokenDocuments(core).list({ group: tenant.slug, ...range }),
      query,
      ({ id, data }) => viewToken(core, id, data),
    ),
});

export const createToken = operation({
  name: 'createToken',
  summary: "Create an API token, which is shown once. No tenant's token may",
  right: 'admin',
  on: 'tenant',
  recent: true,
  input: tokenInput,
  answer: newTokenView,
  route: 'POST /tenants/:slug/tokens',
  creates: true,
  command: { usage: 'tenant create-token <slug> <name>' },
  async perform(work, { name, expiresAt: until }) {
    const { core, tenant } = work;
    const by = answeringFor(work);
    if (!by.ok) return by;
    const [createdAt, expiresAt] = [core.clock(), until ? Date.parse(until) : undefined];
    if (expiresAt !== undefined && expiresAt <= createdAt) return refuse('expiry-past');
    const data = { tenant: tenant.slug, name, createdAt, issuer: by.issuer, expiresAt };
    const { id, token } = await issueApiToken(core, data);
    await recordEvent(core, 'token-created', { tenant: tenant.slug }, { name });
    return { ok: true, ...(await viewToken(core, id, data)), token };
  },
});

export const adoptToken = operation({
  name: 'adoptToken',
  summary: "Become an API token's issuer, so that it works in full. No tenant's token may",
  right: 'admin',
  on: 'tenant',
  recent: true,
  answer: tokenView,
  route: 'POST /tenants/:slug/tokens/:id/adopt',
  command: { usage: 'tenant adopt-token <slug> <id>' },
  async perform(work) {
    const { core, tenant, id } = work;
    const by = answeringFor(work);
    if (!by.ok) return by;
    for (;;) {
      const stored = await apiTokenDocuments(core).get(id);
      if (stored?.data.tenant !== tenant.slug) return refuse('no-such-token');
      if (!(await changeApiToken(core, stored, { issuer: by.issuer }))) continue;
      await recordEvent(core, 'token-adopted', { tenant: tenant.slug }, { name: stored.data.name });
      return { ok: true, ...(await viewToken(core, id, { ...stored.data, issuer: by.issuer })) };
    }
  },
});

export const revokeToken = operation({
  name: 'revokeToken',
  summary: 'Revoke an API token',
  right: 'admin',
  on: 'tenant',
  route: 'DELETE /tenants/:slug/tokens/:id',
  command: { usage: 'tenant revoke-token <slug> <id>', says: () => 'Revoked.' },
  async perform(work) {
    const token = await revoke(apiTokenDocuments(work.core), work);
    if (!token) return refuse('no-such-token');
    await recordEvent(work.core, 'token-revoked', { tenant: token.tenant }, { name: token.name });
    return { ok: true };
  },
});
