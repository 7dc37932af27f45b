import { z } from 'zod';
import { level, name, slug } from '../operation/fields.js';

const clientId = z.string().regex(/^[!-~]{1,200}$/, 'use 1 to 200 ASCII characters, and no spaces');

/** The provider's own schema checks the rest. */
export const clientInput = z
  .looseObject({
    client_id: clientId.optional(),
    client_secret: z.string().min(16).optional().describe('Generated when absent'),
    client_name: name.optional().describe('The name that people see'),
    redirect_uris: z.array(z.string()).optional(),
    grant_types: z.array(z.string()).optional().describe('authorization_code by default'),
    token_endpoint_auth_method: z.string().optional(),
    skip_consent: z.boolean().optional().describe('Do not ask people for consent'),
    require_email: z.boolean().optional().describe('Let nobody in without a verified address'),
    min_level: level.optional(),
    tenant: slug.optional().describe('Admit only its members'),
    allowed_groups: z
      .array(z.string())
      .optional()
      .describe('Admit only those in one of these groups'),
    apis: z.array(z.string()).optional().describe('The audiences that it may get tokens for'),
    allowed_origins: z
      .array(z.string())
      .optional()
      .describe('More origins that may call from a script'),
  })
  .describe('OpenID Connect client metadata');

export const clientView = z.looseObject({ client_id: z.string() });

export const newClientView = clientView.extend({
  client_secret: z.string().optional().describe('Shown only now'),
});

export type ClientInput = z.output<typeof clientInput>;

export type ClientView = z.output<typeof clientView>;

export type NewClientView = z.output<typeof newClientView>;

/** A client that signs nobody in, such as an API, need not say so three times. */
export function withDefaults(input: ClientInput): ClientInput {
  const signsIn = input.grant_types?.includes('authorization_code') ?? true;
  return signsIn ? input : { response_types: [], redirect_uris: [], ...input };
}

export function usesSecret({
  token_endpoint_auth_method: method,
}: Record<string, unknown>): boolean {
  return method === undefined || String(method).startsWith('client_secret');
}
