import { isIP } from 'node:net';
import { z } from 'zod';
import { LEVELS } from '../policy/levels.js';

const levelSchema = z.enum(LEVELS);

export function isLocalhost(hostname: string): boolean {
  return hostname === 'localhost' || hostname.endsWith('.localhost');
}

function addressProblem(text: string): string | undefined {
  const url = URL.parse(text);
  if (!url || !['http:', 'https:'].includes(url.protocol)) {
    return 'use a URL such as https://id.example.com';
  }
  if (isIP(url.hostname.replace(/^\[|\]$/g, ''))) {
    return 'passkeys do not work on an IP address; use a host name, such as localhost';
  }
  if (url.protocol === 'http:' && !isLocalhost(url.hostname)) {
    return 'plain http works only on localhost; use https, which may end at a proxy';
  }
  if (url.username || /[?#]/.test(text)) return 'remove the user name, query and fragment';
  return undefined;
}

const address = z.string().superRefine((text, context) => {
  const message = addressProblem(text);
  if (message) context.addIssue({ code: 'custom', message });
});

/** Such a path means the same to a browser, a router and a cookie: no `//`, `..`, `;` or `%`. */
export function isPlainPath(path: string): boolean {
  return /^(\/(?!\.\.?(\/|$))[\w.~@-]+)*$/.test(path);
}

export const pathSchema = z
  .string()
  .transform((text) => text.replace(/\/$/, ''))
  .refine(isPlainPath, 'use a path such as /oidc, of letters, digits and - _ . ~ @');

const count = (fallback: number, least = 0) => z.int().min(least).default(fallback);

/** The settings that the plugin and the ready server share. */
export const settingsShape = {
  issuer: address,
  rpId: z.string().toLowerCase().optional(),
  relatedOrigins: z.array(address.transform((text) => new URL(text).origin)).default([]),
  signUp: z.enum(['open', 'invite', 'closed']).optional(),
  policy: z.strictObject({ level: levelSchema.default('single') }).prefault({}),
  acrAliases: z.record(z.string().regex(/^\S+$/, 'use no spaces'), levelSchema).default({}),
  password: z.strictObject({ minLength: z.int().min(8).max(64).default(15) }).prefault({}),
  recovery: z.strictObject({ oneProof: z.boolean().default(false) }).prefault({}),
  rememberBrowser: z.strictObject({ days: z.int().min(0).max(365).default(0) }).prefault({}),
  attestation: z
    .strictObject({ roots: z.array(z.string()).default([]), metadata: z.string().optional() })
    .prefault({}),
  mail: z
    .strictObject({
      smtp: z
        .string()
        .regex(/^smtps?:\/\/./, 'use a URL such as smtp://user:password@mail.example.com:587')
        .optional(),
      from: z.string().includes('@', 'use an address such as auth@example.com').optional(),
    })
    .prefault({}),
  email: z.strictObject({ unverifiedInClaims: z.boolean().default(false) }).prefault({}),
  branding: z
    .strictObject({
      name: z.string().trim().min(1).max(64).optional(),
      logo: z.string().optional(),
      color: z
        .string()
        .regex(/^#[\da-f]{6}$/i, "use six hex digits, in quotes in YAML: '#3451b2'")
        .optional(),
    })
    .prefault({}),
  templates: z.string().optional(),
  events: z.strictObject({ retentionDays: count(90, 1) }).prefault({}),
  limits: z
    .strictObject({ perAddressPerMinute: count(600), mailsPerAddressPerHour: count(10, 1) })
    .prefault({}),
  adminConsole: z.boolean('use true or false').default(true),
  adminToken: z.string().min(16, 'use 16 characters or more').optional(),
};

type Parsed = z.output<z.ZodObject<typeof settingsShape>>;

export interface Settings extends Parsed {
  rpId: string;
  signUp: 'open' | 'invite' | 'closed';
  login: 'plugin' | 'host';
  hostAcr: Record<string, 'single' | 'mfa' | 'phr'>;
  /** The name on pages, in mail and in authenticators. */
  serviceName: string;
  /** The issuer's origin, and its path without a closing slash. */
  origin: string;
  basePath: string;
  mountedAt?: string;
  /** Where the settings put the provider: `mountedAt`, or else the issuer's path. */
  home: string;
  pathPrefix: string;
}
