import { z } from 'zod';
import { EVENT_TYPES } from '../../events/event-types.js';
import { loginProblem } from '../../input/names.js';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import { atLeast, LEVELS, strictest } from '../../policy/levels.js';
import { SLUG } from '../../tenants/tenant.js';

export const MAX_INVITATIONS = 500;

export const level = z.enum(LEVELS);
export const role = z.enum(['member', 'admin']);

const slug = z.string().regex(SLUG, 'use 1 to 63 lower-case letters, digits and inner hyphens');

const name = z
  .string()
  .trim()
  .max(100)
  .refine((text) => !loginProblem(text), 'use one line of visible text');

export const nameInput = z.strictObject({ name });
export const tenantInput = z.strictObject({ slug, name });
export const roleInput = z.strictObject({ role });

export const policyInput = z
  .strictObject({
    level,
    adminLevel: level.optional().describe('A stricter level for admins'),
    keys: z
      .strictObject({
        deviceBound: z.boolean().optional().describe('Only keys that cannot be copied'),
        aaguids: z.array(z.guid().toLowerCase()).max(50).optional().describe('Attested models'),
      })
      .optional(),
    maxSessionMinutes: z.int().min(5).max(525_600).optional(),
    forbidRememberedBrowsers: z.boolean().optional(),
    graceDays: z.number().min(0).max(365).default(0),
  })
  .refine(
    ({ level, adminLevel = level, keys }) =>
      atLeast(strictest([level, adminLevel]), 'phr') ||
      !(keys?.deviceBound || keys?.aaguids?.length),
    { path: ['keys'], message: 'rules for keys need level or adminLevel to be phr or phrh' },
  );

export const accountInput = z
  .strictObject({
    login: z.string(),
    name: name.optional(),
    password: z.string().optional().describe('Without one, issue a recovery link next'),
    tenant: slug.optional(),
    role: role.optional(),
  })
  .refine(({ tenant, role }) => tenant !== undefined || role === undefined, {
    path: ['role'],
    message: 'a role needs a tenant',
  });

export const invitationInput = z.strictObject({
  address: z.string().optional().describe('Where to mail the link, if the server sends mail'),
  role: role.default('member'),
});

const clientId = z.string().regex(/^[!-~]{1,200}$/, 'use 1 to 200 ASCII characters, and no spaces');

/** The provider's own schema checks the rest. */
export const clientInput = z
  .looseObject({
    client_id: clientId.optional(),
    client_secret: z.string().min(16).optional().describe('Generated when absent'),
    client_name: name.optional(),
    redirect_uris: z.array(z.string()).optional(),
    grant_types: z.array(z.string()).optional(),
    token_endpoint_auth_method: z.string().optional(),
    skip_consent: z.boolean().optional(),
    min_level: level.optional(),
    tenant: slug.optional(),
  })
  .describe('OpenID Connect client metadata');

export const pageQuery = z.strictObject({
  cursor: z.string().optional().describe('The `next` of the page before'),
  limit: z.coerce.number().int().min(1).max(200).default(50),
});

export const searchQuery = pageQuery.extend({
  search: z.string().max(254).optional().describe('The start of a login'),
});

const moment = z
  .union([z.iso.datetime({ offset: true }), z.iso.date()], 'use a date such as 2030-01-31')
  .refine((text) => Date.parse(text) >= 0, 'use a date from 1970 on');

export const eventFilter = z.strictObject({
  type: z.enum(EVENT_TYPES).optional(),
  accountId: z.string().optional(),
  login: z.string().optional(),
  since: moment.optional().describe('Inclusive'),
  until: moment.optional().describe('Exclusive'),
});

export const eventQuery = eventFilter.extend(pageQuery.shape);

export type PolicyInput = z.output<typeof policyInput>;
export type AccountInput = z.output<typeof accountInput>;
export type InvitationInput = z.output<typeof invitationInput>;
export type ClientInput = z.output<typeof clientInput>;
export type PageQuery = z.output<typeof pageQuery>;
export type SearchQuery = z.output<typeof searchQuery>;
export type EventFilter = z.output<typeof eventFilter>;

/** The console, the API and the command line all parse with this. It names the first wrong field. */
export function parseInput<Input>(
  schema: z.ZodType<Input>,
  value: unknown,
): Outcome<{ input: Input }, 'invalid'> {
  const parsed = schema.safeParse(value);
  if (parsed.success) return { ok: true, input: parsed.data };
  const { issues } = parsed.error;
  // A misspelt name is the cause of the missing field that it was meant to be.
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  const path = unknown ? [...unknown.path, unknown.keys[0]] : (issues[0]?.path ?? []);
  const problem = unknown ? 'there is no such field' : (issues[0]?.message ?? '');
  return refuse('invalid', { field: path.join('.').slice(0, 100) || 'body', problem });
}
