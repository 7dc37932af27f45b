// A program written for the released types. It is compiled, and never run. It passes the widest
// value that each argument took and reads every field, so add to it, and change nothing.
import type { KeyObject, webcrypto } from 'node:crypto';
import type {
  AuthenticationResponseJSON,
  PublicKeyCredentialCreationOptionsJSON,
  PublicKeyCredentialRequestOptionsJSON,
  RegistrationResponseJSON,
} from '@simplewebauthn/server';
import type Provider from 'oidc-provider';
import type { Configuration, JWKS } from 'oidc-provider';
import {
  ACR,
  type AnySecurityEvent,
  type Clock,
  createPasskeys,
  type Directory,
  type EventDetails,
  type EventType,
  type HostTenant,
  type Level,
  type Logger,
  type MailKind,
  type MailMessage,
  openStore,
  type Passkeys,
  type PasskeysOptions,
  type Person,
  type Role,
  type SecurityEvent,
  SetupError,
  type Store,
  type StoreOptions,
  signingKeys,
  type TenantPolicy,
  UnavailableError,
} from 'oidc-provider-passkeys';
import {
  type Algorithm,
  type AuthenticatorSettings,
  type CeremonyOverrides,
  SoftwareAuthenticator,
  type SoftwareCredential,
  totpCode,
} from 'oidc-provider-passkeys/testing';

declare function some<T>(): T;
declare const text: string;
declare const texts: string[];
declare const count: number;
declare const flag: boolean;
declare const level: 'single' | 'mfa' | 'phr' | 'phrh';
declare const role: 'member' | 'admin';

/** The keys that `Today` has lost. Assigning to a type does not notice an optional one. */
type Lost<Today, Released> = Exclude<keyof Released, keyof Today>;
declare function reads<Released>(): <Today extends Released>(
  value: Today,
  ...lost: [Lost<Today, Released>] extends [never] ? [] : [lost: Lost<Today, Released>]
) => void;

// Constants and errors

level satisfies Level;
role satisfies Role;
some<Level | Role | MailKind | EventType | Algorithm>() satisfies string;
ACR[level] satisfies string;
new SetupError(text, { cause: text }) satisfies Error & { name: 'SetupError' };
new UnavailableError(text, { cause: text }) satisfies Error & { name: 'UnavailableError' };

// The store

const clock: Clock = () => count;
clock() satisfies number;
({}) satisfies StoreOptions;
declare const connection: {
  readonly name: string;
  asPromise(): Promise<unknown>;
  getClient(): unknown;
};
await openStore(connection, { prefix: text, clock } satisfies StoreOptions);
const store: Store = await openStore(text);
signingKeys(store, some<readonly string[]>()) satisfies Promise<JWKS>;

store.spend(text, count) satisfies Promise<boolean>;
store.ping() satisfies Promise<void>;
store.close() satisfies Promise<void>;
const report = await store.inspect();
reads<{
  engine: string;
  version: string;
  replicated: boolean;
  missingIndexes: string[];
  time: number;
}>()(report);
some<'mongodb' | 'sqlite'>() satisfies typeof report.engine;

const { records } = store;
records.put(text, text, some<object>(), {}) satisfies Promise<void>;
records.put(text, text, {}, { expiresAt: count, alias: text, grantId: text, accountId: text });
for (const record of [await records.get(text, text), await records.getByAlias(text, text)]) {
  if (record) reads<{ payload: Record<string, unknown>; consumedAt?: number }>()(record);
}
records.idsOfAccount(text, text) satisfies Promise<string[]>;
records.consume(text, text) satisfies Promise<boolean>;
records.remove(text, text) satisfies Promise<void>;
records.removeByGrant(text, text) satisfies Promise<void>;

type Versioned = { id: string; version: number; data: Date };
const documents = store.documents<Date>(
  some<
    | 'accounts'
    | 'tenants'
    | 'clients'
    | 'invitations'
    | 'apiTokens'
    | 'links'
    | 'counters'
    | 'system'
  >(),
);
documents.get(text) satisfies Promise<Versioned | undefined>;
documents.getByKey(text) satisfies Promise<Versioned | undefined>;
const written = await documents.write(text, count, new Date());
some<'written' | 'stale' | 'key-taken'>() satisfies typeof written;
documents.write(text, count, new Date(), {});
documents.write(text, count, new Date(), {
  keys: texts,
  groups: texts,
  sortKey: text,
  expiresAt: count,
});
documents.remove(text) satisfies Promise<boolean>;
documents.remove(text, count);
documents.list({ group: text, prefix: text, after: text, limit: count });
reads<{ items: Versioned[]; next?: string }>()(await documents.list({ limit: count }));

interface ReleasedEvent {
  id: string;
  at: number;
  type: string;
  accountId?: string;
  login?: string;
  tenants: string[];
  actor?: string;
  address?: string;
  userAgent?: string;
  details: object;
}
type StoredEvent = ReleasedEvent & { details: Record<string, string | number | boolean> };
store.events.append(some<StoredEvent>(), count) satisfies Promise<void>;
store.events.list({
  tenant: text,
  accountId: text,
  type: text,
  since: count,
  until: count,
  after: text,
  limit: count,
});
const page = await store.events.list({ limit: count });
reads<{ items: StoredEvent[]; next?: string }>()(page);
for (const event of page.items) reads<StoredEvent>()(event);

// What a host gives

interface ReleasedPerson {
  id: string;
  login: string;
  email?: string;
  emailVerified?: boolean;
  name?: string;
}
some<ReleasedPerson>() satisfies Person;
reads<ReleasedPerson>()(some<Person>());

declare const find: (key: string) => Promise<ReleasedPerson | undefined>;
({ findByLogin: find, findById: find }) satisfies Directory;
const directory: Directory = {
  findByLogin: find,
  findById: find,
  verifyPassword: some<(id: string, password: string) => Promise<boolean>>(),
};

declare const log: (fields: object, message: string) => void;
const logger: Logger = { info: log, warn: log, error: log };

({ level }) satisfies TenantPolicy;
({ level, keys: {} }) satisfies TenantPolicy;
const policy: TenantPolicy = {
  level,
  adminLevel: level,
  keys: { deviceBound: flag, aaguids: texts },
  grace: {
    until: count,
    before: { level, adminLevel: level, keys: {}, grace: { until: count, before: { level } } },
  },
  maxSessionMinutes: count,
  forbidRememberedBrowsers: flag,
};
({ slug: text }) satisfies HostTenant;
({ slug: text, name: text, role, policy }) satisfies HostTenant;

interface ReleasedMail {
  kind: MailKind;
  to: string;
  subject: string;
  text: string;
  html: string;
  link?: string;
}
reads<ReleasedMail>()(some<MailMessage>());
[
  'verify-email',
  'claim-login',
  'recovery-link',
  'invitation',
  'factor-added',
  'factor-removed',
  'recovery-code-used',
  'recovered',
  'email-changed',
  'login-released',
  'account-deleted',
] satisfies MailKind[];

const required = { issuer: text, store, secrets: some<readonly string[]>() };
await createPasskeys(required);
await createPasskeys({
  ...required,
  policy: {},
  password: {},
  recovery: {},
  rememberBrowser: {},
  attestation: {},
  mail: {},
  branding: {},
  events: {},
  limits: {},
});
const options: PasskeysOptions = {
  issuer: text,
  store,
  secrets: texts,
  directory,
  login: some<'plugin' | 'host'>(),
  rpId: text,
  relatedOrigins: texts,
  signUp: some<'open' | 'invite' | 'closed'>(),
  policy: { level },
  acrAliases: some<Record<string, typeof level>>(),
  password: { minLength: count },
  recovery: { oneProof: flag },
  rememberBrowser: { days: count },
  attestation: { roots: texts, metadata: text },
  mail: { smtp: text, from: text, send: some<(message: ReleasedMail) => void | Promise<void>>() },
  branding: { name: text, logo: text, color: text },
  templates: text,
  events: { retentionDays: count },
  limits: { perAddressPerMinute: count, mailsPerAddressPerHour: count },
  adminToken: text,
  requiredLevel: some<(person: ReleasedPerson) => Level | undefined | Promise<Level | undefined>>(),
  tenantsOf: some<(person: ReleasedPerson) => HostTenant[] | Promise<HostTenant[]>>(),
  logger,
  clock,
};

// The plugin and its events

const passkeys: Passkeys = await createPasskeys(options);
passkeys.configure() satisfies Configuration;
passkeys.configure(some<Configuration>());
passkeys.mount(some<Provider>());
passkeys.passkeyButton(text) satisfies string;
passkeys.passkeyButton(text, text);
passkeys.close() satisfies Promise<void>;

type Method = EventDetails['factor-added']['method'];
some<Method>() satisfies string;
['password', 'passkey', 'security-key', 'totp', 'recovery-code'] satisfies Method[];
type Reach = EventDetails['suspended']['reach'];
some<Reach>() satisfies string;
['account', 'membership'] satisfies Reach[];

interface ReleasedDetails {
  'sign-in': { client: string; level: Level; amr: string };
  'sign-in-failed': { method: Method; reason: string };
  'key-possibly-copied': { method: Method; name: string };
  'factor-added': { method: Method; name: string };
  'factor-removed': { method: Method; name: string };
  'factor-switched-off': { method: Method };
  'factors-switched-on': object;
  'recovery-code-used': { left: number };
  'recovery-link-issued': object;
  recovered: { proofs: string; bound: Method };
  'email-verified': { address: string };
  'email-removed': { address: string };
  'login-released': { was: string };
  'browser-signed-out': object;
  'app-revoked': { client: string };
  'signed-out-everywhere': object;
  'account-created': { origin: string };
  'account-deleted': object;
  suspended: { reach: Reach };
  unsuspended: { reach: Reach };
  'operator-invited': object;
  'operator-added': object;
  'operator-removed': object;
  'tenant-created': { name: string };
  'tenant-renamed': { name: string };
  'tenant-deleted': { name: string };
  'policy-changed': { level: Level; policy: string };
  'member-invited': { role: Role; address: string };
  'invitation-revoked': { address: string };
  'member-joined': { role: Role };
  'member-removed': object;
  'role-changed': { role: Role };
  'token-created': { name: string };
  'token-revoked': { name: string };
  'client-saved': { client: string };
  'client-deleted': { client: string };
}
type ReleasedType = keyof ReleasedDetails;
some<EventDetails>() satisfies ReleasedDetails;
some<ReleasedType>() satisfies EventType;
reads<ReleasedEvent>()(some<SecurityEvent>());
reads<ReleasedEvent>()(some<AnySecurityEvent>());
some<{ [Type in ReleasedType]: SecurityEvent<Type> }>() satisfies {
  [Type in ReleasedType]: { type: Type; details: ReleasedDetails[Type] };
};

passkeys.on(some<ReleasedType>(), some<(event: ReleasedEvent) => unknown>()) satisfies () => void;
passkeys.on('sign-in', ({ details }) => details satisfies ReleasedDetails['sign-in']);
passkeys.on('*', (event) => {
  event satisfies AnySecurityEvent;
  if (event.type === 'recovery-code-used') event.details.left satisfies number;
}) satisfies () => void;

// oidc-provider-passkeys/testing

const algorithm = some<'EdDSA' | 'ES256' | 'ES384' | 'ES512' | 'RS256'>() satisfies Algorithm;
interface ReleasedCredential {
  id: string;
  rpId: string;
  userHandle: string;
  algorithm: Algorithm;
  publicKey: string;
  privateKey: webcrypto.JsonWebKey;
  discoverable: boolean;
  counter: number;
}
reads<ReleasedCredential>()(some<SoftwareCredential>());

new SoftwareAuthenticator({ origin: text });
const authenticator = new SoftwareAuthenticator({
  origin: text,
  algorithm,
  userVerification: flag,
  discoverable: flag,
  synced: flag,
  counter: some<boolean | number>(),
  aaguid: text,
  attestation: {
    certificates: some<readonly (string | Uint8Array)[]>(),
    privateKey: some<string | KeyObject>(),
  },
  credentialIdBytes: count,
  u2f: flag,
  credentials: some<readonly ReleasedCredential[]>(),
} satisfies AuthenticatorSettings);
authenticator.credentials satisfies SoftwareCredential[];

({}) satisfies CeremonyOverrides;
({ flags: {} }) satisfies CeremonyOverrides;
const overrides: CeremonyOverrides = {
  flags: { userPresent: flag, userVerified: flag, backupEligible: flag, backedUp: flag },
  counter: count,
  origin: text,
  crossOrigin: flag,
  topOrigin: text,
  userHandle: some<string | null>(),
  credentialId: text,
};
declare const creation: PublicKeyCredentialCreationOptionsJSON;
declare const request: PublicKeyCredentialRequestOptionsJSON;
authenticator.create(creation) satisfies RegistrationResponseJSON;
authenticator.create(creation, overrides);
authenticator.get(request) satisfies AuthenticationResponseJSON;
authenticator.get(request, overrides);

totpCode(text) satisfies string;
totpCode(text, some<number | Date>());
