import { z } from 'zod';
import { refuse } from '../../outcomes/outcome.js';
import { refusalsOf } from '../../tenants/client-refusals.js';
import { date, dateOf } from '../operation/fields.js';
import { operation } from '../operation/operation.js';

const refusalView = z.object({
  at: date.describe('The last time'),
  times: z.int(),
  endpoint: z.string(),
  error: z.string(),
  cause: z.string(),
});

/** Also for a client in the settings. Only the ready server records any. */
export const listClientRefusals = operation({
  name: 'listClientRefusals',
  summary: "List why a client's last requests were refused",
  right: 'operator',
  on: 'server',
  answer: z.object({ items: z.array(refusalView) }),
  route: 'GET /clients/:id/refusals',
  command: {
    usage: 'client refusals <client>',
    columns: ['at', 'times', 'endpoint', 'error', 'cause'],
  },
  async perform({ core, id }) {
    if (!(await core.apps.knows(id))) return refuse('no-such-client');
    const refusals = await refusalsOf(core, id);
    return { ok: true, items: refusals.map((one) => ({ ...one, at: dateOf(one.at) })) };
  },
});
