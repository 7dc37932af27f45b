import { z } from 'zod';
import { recordEvent } from '../../events/record-event.js';
import { refuse } from '../../outcomes/outcome.js';
import { apiTokenDocuments, issueApiToken } from '../../tenants/api-tokens.js';
import { date, dateOf, nameInput } from '../operation/fields.js';
import { operation } from '../operation/operation.js';
import { onePage, pageOf, pageQuery } from '../operation/paging.js';
import { revoke } from './revoke.js';

const tokenView = z.object({ id: z.string(), name: z.string(), createdAt: date });

const newTokenView = tokenView.extend({ token: z.string().describe('Shown only now') });

export const listTokens = operation({
  name: 'listTokens',
  summary: 'List API tokens',
  right: 'admin',
  on: 'tenant',
  input: pageQuery,
  answer: pageOf(tokenView),
  route: 'GET /tenants/:slug/tokens',
  command: { usage: 'tenant tokens <slug>', columns: ['id', 'name', 'createdAt'] },
  perform: ({ core, tenant }, query) =>
    onePage(
      (range) => apiTokenDocuments(core).list({ group: tenant.slug, ...range }),
      query,
      ({ id, data }) => ({ id, name: data.name, createdAt: dateOf(data.createdAt) }),
    ),
});

export const createToken = operation({
  name: 'createToken',
  summary: "Create an API token, which is shown once. No tenant's token may",
  right: 'admin',
  on: 'tenant',
  recent: true,
  input: nameInput,
  answer: newTokenView,
  route: 'POST /tenants/:slug/tokens',
  creates: true,
  command: { usage: 'tenant create-token <slug> <name>' },
  async perform({ core, authority, tenant }, { name }) {
    // A leaked token would outlive its revocation in the tokens that it had made.
    if (authority.kind === 'token') return refuse('not-by-token');
    const createdAt = core.clock();
    const issued = await issueApiToken(core, { tenant: tenant.slug, name, createdAt });
    await recordEvent(core, 'token-created', { tenant: tenant.slug }, { name });
    return { ok: true, ...issued, name, createdAt: dateOf(createdAt) };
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
