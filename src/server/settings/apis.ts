import { z } from 'zod';
import { indicatorOf } from '../../oidc/clients/apis.js';
import { LEVELS } from '../../policy/levels.js';

const AUDIENCE =
  'use an address or a name, with no spaces and no #, such as https://api.example.com';

/** These mean something to every client already. */
const TAKEN = ['openid', 'offline_access', 'profile', 'email', 'groups', 'tenants'];

/** RFC 6749, section 3.3. */
const scope = z
  .string()
  .regex(/^[!#-[\]-~]+$/, 'use a word of ASCII with no spaces or quotes, such as orders:read')
  .refine((name) => !TAKEN.includes(name), 'OpenID Connect has that scope; choose another name');

const apiSchema = z.strictObject(
  {
    audience: z.string().regex(/^[^\s#]{1,200}$/, AUDIENCE),
    scopes: z.array(scope, 'give a list, such as [orders:read]').default([]),
    min_level: z.enum(LEVELS).optional(),
    dynamic_clients: z.boolean().default(true),
  },
  'write it as { audience: https://api.example.com }',
);

export type Api = z.output<typeof apiSchema>;

export const apisSchema = z
  .array(apiSchema, 'give a list, each with an audience')
  .superRefine((apis, context) => {
    const indicators = apis.map(({ audience }) => indicatorOf(audience));
    const twice = apis.find((_, at) => indicators.indexOf(indicators[at] ?? '') !== at);
    if (twice) context.addIssue({ code: 'custom', message: `${twice.audience} is listed twice` });
  })
  .default([]);
