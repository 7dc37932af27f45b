import { isIP } from 'node:net';
import { z } from 'zod';
import { settingsShape } from '../../settings/settings.js';
import { apisSchema } from './apis.js';

function isAddressOrRange(text: string): boolean {
  const [, address = '', bits = '0'] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const family = isIP(address);
  return family !== 0 && Number(bits) <= (family === 4 ? 32 : 128);
}

const PORT = 'use a number from 1 to 65535';
const port = z.int(PORT).min(1, PORT).max(65_535, PORT);
const WORKERS = 'use a number from 1 to 256, or auto';
const REUSE = 'use a number from 0, for strict single use, to 300';
const lifetime = (fallback: number) => z.int().min(1).default(fallback);

const secrets = z
  .string()
  .transform((text) => text.split(',').map((secret) => secret.trim()))
  .refine(
    (list) => list.every((secret) => secret.length >= 32),
    'use 32 characters or more for each secret, as from `openssl rand -base64 32`',
  );

/** What the ready server adds to the plugin's settings. */
const serverShape = {
  secret: secrets.optional(),
  host: z.string().min(1).optional(),
  port: port.optional(),
  dataDir: z.string().min(1).default('./data'),
  store: z.string().optional(),
  trustedProxies: z
    .array(z.string().refine(isAddressOrRange, 'use an address, or a range such as 10.0.0.0/8'))
    .default([]),
  workers: z
    .union([z.int().min(1, WORKERS).max(256, WORKERS), z.literal('auto')], WORKERS)
    .default(1),
  log: z
    .strictObject({ level: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info') })
    .prefault({}),
  metrics: z
    .strictObject({ port: port.optional(), host: z.string().min(1).optional() })
    .prefault({}),
  lifetimes: z
    .strictObject({
      accessTokenSeconds: lifetime(3600),
      apiTokenSeconds: z.int().min(1).optional(),
      idTokenSeconds: lifetime(3600),
      refreshTokenDays: lifetime(14),
      refreshReuseSeconds: z.int(REUSE).min(0, REUSE).max(300, REUSE).default(30),
      sessionDays: lifetime(14),
      grantDays: lifetime(30),
    })
    .prefault({}),
  apis: apisSchema,
  dynamicClients: z.boolean('use true or false').default(false),
  // The provider checks the rest of a client's metadata.
  clients: z.array(z.looseObject({ client_id: z.string().min(1) })).default([]),
};

export const serverSchema = z.strictObject({ ...settingsShape, ...serverShape });

export type WrittenSettings = z.output<typeof serverSchema>;
