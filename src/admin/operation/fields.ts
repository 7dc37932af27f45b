import { z } from 'zod';
import { loginProblem } from '../../input/names.js';
import { LEVELS } from '../../policy/levels.js';
import { SLUG } from '../../tenants/tenant.js';

// The fields that several operations take or give.

export const level = z.enum(LEVELS);

export const role = z.enum(['member', 'admin']);

export const slug = z
  .string()
  .regex(SLUG, 'use 1 to 63 lower-case letters, digits and inner hyphens');

export const name = z
  .string()
  .trim()
  .max(100)
  .refine((text) => !loginProblem(text), 'use one line of visible text');

export const nameFields = {
  name: name.optional().describe("The person's name. By default the given and the family name"),
  givenName: name.optional(),
  familyName: name.optional(),
};

export const date = z.iso.datetime();

export const count = z.int().min(0);

export const dateOf = (time: number): string => new Date(time).toISOString();

export const nameInput = z.strictObject({ name });

export const linkView = z.object({ url: z.string(), expiresAt: date });

export type LinkView = z.output<typeof linkView>;

export function linkInWords({ url, expiresAt }: LinkView): string {
  return `${url}\nIt works once, until ${expiresAt}.`;
}

export const moment = z
  .union([z.iso.datetime({ offset: true }), z.iso.date()], 'use a date such as 2030-01-31')
  .refine((text) => Date.parse(text) >= 0, 'use a date from 1970 on');

/** Of an open link or invitation. */
export const issuedFields = {
  issuer: z.string().optional().describe('A login, or a token. Absent for the command line'),
  void: z.boolean().describe('It does not work, since its issuer or its target has lost a right'),
};
