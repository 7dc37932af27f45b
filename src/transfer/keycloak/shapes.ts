import { z } from 'zod';

const text = z
  .string()
  .nullish()
  .transform((value) => value ?? '');

function listOf<Item extends z.ZodType>(item: Item) {
  return z
    .array(item)
    .nullish()
    .transform((items) => items ?? []);
}

/** `secretData` and `credentialData` are JSON inside strings. */
const CREDENTIAL = z.object({
  type: z.string(),
  userLabel: text,
  createdDate: z.number().nullish(),
  secretData: text,
  credentialData: text,
});

export const USER = z.object({
  id: text,
  username: text,
  email: text,
  emailVerified: z.boolean().nullish(),
  firstName: text,
  lastName: text,
  enabled: z.boolean().nullish(),
  createdTimestamp: z.number().nullish(),
  totp: z.boolean().nullish(),
  serviceAccountClientId: text,
  federationLink: text,
  federatedIdentities: listOf(z.unknown()),
  requiredActions: listOf(z.string()),
  credentials: listOf(CREDENTIAL),
  attributes: z.object({ locale: listOf(z.string()).catch([]) }).nullish(),
});

/** A whole realm, or one of the users files of a directory export. */
export const REALM = z.object({
  realm: z.string(),
  users: listOf(z.unknown()),
  federatedUsers: listOf(z.unknown()),
  webAuthnPolicyRpId: z.string().nullish(),
  webAuthnPolicyPasswordlessRpId: z.string().nullish(),
});

export type Credential = z.infer<typeof CREDENTIAL>;
export type User = z.infer<typeof USER>;
export type Realm = z.infer<typeof REALM>;
