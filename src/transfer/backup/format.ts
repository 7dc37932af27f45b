import { z } from 'zod';
import { ACCOUNT_FORMAT, type AccountRecord } from '../../accounts/account.js';
import { groupNameProblem } from '../../input/group-names.js';
import type { StoredSigningKey } from '../../oidc/tokens/signing-keys.js';
import { LEVELS } from '../../policy/levels.js';
import type { Bar } from '../../policy/tenant-policy.js';
import type { ApiToken } from '../../tenants/api-tokens.js';
import type { StoredClient } from '../../tenants/clients.js';
import { MAX_GROUPS } from '../../tenants/groups.js';
import { SLUG, type Tenant } from '../../tenants/tenant.js';
import { LOCALES } from '../../text/locales.js';

/** The `type` of an export's first line. */
export const EXPORT_TYPE = 'oidc-passkeys-export';
export const EXPORT_FORMAT = 1;

// Every object is loose: a field that is not named here is carried along, never dropped.
const key = z.string().min(1).max(2048);
const time = z.number();
const flag = z.literal(true).optional();

const account: z.ZodType<AccountRecord> = z.looseObject({
  format: z.literal(ACCOUNT_FORMAT),
  id: key,
  login: key,
  name: z.string().optional(),
  givenName: z.string().optional(),
  familyName: z.string().optional(),
  updatedAt: time.optional(),
  email: key.optional(),
  pendingEmail: z.string().optional(),
  locale: z.enum(LOCALES).optional(),
  userHandle: z.string(),
  origin: z.enum(['sign-up', 'admin', 'import', 'directory']),
  createdAt: time,
  password: z.looseObject({ id: z.string(), hash: z.string(), createdAt: time }).optional(),
  keys: z.array(
    z.looseObject({
      id: key,
      method: z.enum(['passkey', 'security-key']),
      publicKey: z.string(),
      rpId: z.string(),
      userHandle: z.string(),
      counter: z.number(),
      transports: z.array(z.string()),
      aaguid: z.string(),
      backupEligible: z.boolean().optional(),
      backedUp: z.boolean(),
      attested: z.boolean(),
      attestation: z
        .looseObject({ models: z.array(z.string()), roots: z.array(z.string()) })
        .optional(),
      name: z.string(),
      createdAt: time,
    }),
  ),
  totp: z
    .looseObject({
      id: z.string(),
      secret: z.string(),
      algorithm: z.enum(['sha1', 'sha256', 'sha512']),
      digits: z.literal([6, 7, 8]),
      period: z.number().positive(),
      lastStep: z.number(),
      createdAt: time,
    })
    .optional(),
  recoveryCodes: z
    .looseObject({ id: z.string(), hashes: z.array(z.string()), createdAt: time })
    .optional(),
  memberships: z.array(
    z.looseObject({
      tenant: key,
      role: z.enum(['member', 'admin']),
      since: time,
      suspended: flag,
      groupIds: z.array(key).optional(),
    }),
  ),
  operator: flag,
  suspended: flag,
  signedOutAt: time.optional(),
  rememberedBrowsers: z.array(z.looseObject({ id: z.string(), at: time, until: time })).optional(),
});

const bar: z.ZodType<Bar> = z.looseObject({
  level: z.enum(LEVELS),
  adminLevel: z.enum(LEVELS).optional(),
  keys: z.looseObject({ aaguids: z.array(z.string()).optional() }).optional(),
  grace: z.looseObject({ until: time, before: z.lazy(() => bar) }).optional(),
});

/** Apps trust these names, so a file may bring none that an admin could not have given. */
const group = z.looseObject({
  id: key,
  name: z.string().refine((name) => !groupNameProblem(name), 'no group may have this name'),
});

const tenant: z.ZodType<Tenant> = z.looseObject({
  slug: z.string().regex(SLUG),
  name: z.string(),
  policy: bar,
  groups: z.array(group).max(MAX_GROUPS).optional(),
  createdAt: time,
});

const client: z.ZodType<StoredClient> = z.looseObject({
  metadata: z.looseObject({ client_id: key, tenant: key.optional() }),
  secret: z.string().optional(),
});

const apiToken: z.ZodType<ApiToken> = z.looseObject({ tenant: key, name: key, createdAt: time });

const signingKey: z.ZodType<StoredSigningKey> = z.looseObject({
  kid: z.string(),
  sealed: z.string(),
  createdAt: time,
  signsFrom: time,
  publishedUntil: time.optional(),
});

export const HEADER = z.object({ type: z.literal(EXPORT_TYPE), format: z.number().int().min(1) });

/** Each line after the first. `unreadable`: the exporting server could not open its secret either. */
export const LINE = z.discriminatedUnion('type', [
  z.object({ type: z.literal('signing-keys'), data: z.array(signingKey) }),
  z.object({ type: z.literal('tenant'), data: tenant }),
  z.object({ type: z.literal('client'), data: client, unreadable: flag }),
  z.object({ type: z.literal('api-token'), id: key, data: apiToken }),
  z.object({ type: z.literal('account'), data: account, unreadable: flag }),
  z.object({ type: z.literal('end'), records: z.number() }),
]);

export type Line = z.infer<typeof LINE>;
