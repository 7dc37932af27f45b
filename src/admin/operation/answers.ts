import { z } from 'zod';
import { level, role } from './inputs.js';

const date = z.iso.datetime();
const count = z.int().min(0);

export const dateOf = (time: number): string => new Date(time).toISOString();

export const pageOf = <Item extends z.ZodType>(item: Item) =>
  z.object({ items: z.array(item), next: z.string().nullable() });

export const policyView = z.object({
  level,
  adminLevel: level.optional(),
  keys: z
    .object({ deviceBound: z.boolean().optional(), aaguids: z.array(z.string()).optional() })
    .optional(),
  maxSessionMinutes: count.optional(),
  forbidRememberedBrowsers: z.boolean().optional(),
  graceUntil: date.optional().describe('Present while a grace period runs'),
});

export const tenantView = z.object({
  slug: z.string(),
  name: z.string(),
  policy: policyView,
  createdAt: date,
});

const personView = z.object({
  id: z.string(),
  login: z.string(),
  name: z.string().optional(),
  methods: z.array(z.enum(['password', 'passkey', 'security-key', 'totp', 'recovery-code'])),
  weakestLevel: level.describe('The least that gets in, by signing in or by recovery'),
  suspended: z.boolean(),
});

export const memberView = personView.extend({
  role,
  since: date,
  compliant: z.boolean().describe("Has what the tenant's policy asks for, grace aside"),
  managed: z.boolean().describe("The tenant's admins have power over the whole account"),
  suspendedByOperator: z.boolean(),
});

export const accountView = personView.extend({
  email: z.string().optional(),
  operator: z.boolean(),
  createdAt: date,
  tenants: z.array(z.object({ slug: z.string(), role, suspended: z.boolean() })),
});

export const accountDetails = accountView.extend({
  switchedOff: z.array(z.string()).describe('Factors that wrong guesses have turned off'),
});

export const adoptionView = z.object({
  members: count,
  compliant: count,
  best: z
    .object({ passkey: count, 'security-key': count, totp: count, password: count, none: count })
    .describe('Members by the best method that they have'),
  countedAt: date,
});

const group = z.object({ count, sample: z.array(z.object({ id: z.string(), login: z.string() })) });

export const previewView = z.object({
  complies: group,
  willEnrol: group,
  needsHelp: group,
  locksYouOut: z.boolean(),
});

export const reachView = z.object({ reach: z.enum(['account', 'membership']) });

export const linkView = z.object({ url: z.string(), expiresAt: date });

export const recoveryLinkView = linkView.extend({
  standsAlone: z.boolean().describe('Otherwise the person also needs a code or a security key'),
});

export const invitationView = z.object({
  id: z.string(),
  address: z.string().optional(),
  role,
  expiresAt: date,
});

export const newInvitationView = invitationView.extend({ url: z.string(), mailed: z.boolean() });

export const tokenView = z.object({ id: z.string(), name: z.string(), createdAt: date });

export const newTokenView = tokenView.extend({ token: z.string().describe('Shown only now') });

export const clientView = z.looseObject({ client_id: z.string() });

export const newClientView = clientView.extend({
  client_secret: z.string().optional().describe('Shown only now'),
});

export const eventView = z.object({
  id: z.string(),
  at: date,
  type: z.string(),
  accountId: z.string().optional(),
  login: z.string().optional(),
  actor: z.string().optional().describe("Who acted, where that is not the account's owner"),
  address: z.string().optional(),
  userAgent: z.string().optional(),
  tenants: z.array(z.string()),
  details: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])),
});

export type PolicyView = z.output<typeof policyView>;
export type TenantView = z.output<typeof tenantView>;
export type PersonView = z.output<typeof personView>;
export type MemberView = z.output<typeof memberView>;
export type AccountView = z.output<typeof accountView>;
export type AccountDetails = z.output<typeof accountDetails>;
export type AdoptionView = z.output<typeof adoptionView>;
export type PreviewView = z.output<typeof previewView>;
export type ReachView = z.output<typeof reachView>;
export type LinkView = z.output<typeof linkView>;
export type RecoveryLinkView = z.output<typeof recoveryLinkView>;
export type InvitationView = z.output<typeof invitationView>;
export type NewInvitationView = z.output<typeof newInvitationView>;
export type TokenView = z.output<typeof tokenView>;
export type NewTokenView = z.output<typeof newTokenView>;
export type ClientView = z.output<typeof clientView>;
export type NewClientView = z.output<typeof newClientView>;
export type EventView = z.output<typeof eventView>;
