import { z } from 'zod';
import { SetupError } from '../outcomes/errors.js';
import type { Level } from '../policy/levels.js';
import type { Clock } from '../runtime/clock.js';
import type { Logger } from '../runtime/logger.js';
import type { Store } from '../store/store.js';
import type { Directory, Person } from './hooks/directory.js';
import type { HostTenant } from './hooks/host-tenant.js';
import type { MailMessage } from './hooks/mail-message.js';
import { parseSettings } from './parse.js';
import { pathSchema, type Settings, settingsShape } from './settings.js';

/** What `createPasskeys` takes. Only `issuer`, `store` and `secrets` are required. */
export interface PasskeysOptions {
  /** The provider's issuer. The origin of WebAuthn and of every link comes from it, never from headers. */
  issuer: string;
  /** From `openStore`. */
  store: Store;
  /** Each has 32 characters or more. The first encrypts and signs; the others are still read. */
  secrets: readonly string[];
  /**
   * The public path of a provider that is not at its issuer's path. Requests show it too, so it is
   * needed only by a process that makes links before it serves one, or if a proxy strips that path.
   */
  mountedAt?: string;
  /** Moves `/sign-in`, `/account`, `/admin` and `/passkeys` under this path, inside the mount. */
  pathPrefix?: string;
  /** `false` leaves `/admin` to the host. The admin API then stays only if `adminToken` is set. */
  adminConsole?: boolean;
  /** The host's own people. The store then holds only their factors. */
  directory?: Directory;
  /** With `host`, the host keeps its sign-in page, and the plugin's step follows when needed. */
  login?: 'plugin' | 'host';
  /** The level that a value of `acr` in the host's own `login` result stands for. */
  hostAcr?: Record<string, 'single' | 'mfa' | 'phr'>;
  /** The issuer's host by default, or a domain above it. Changing it strands every passkey. */
  rpId?: string;
  /** Other origins that may use the RP ID, published at `/.well-known/webauthn`. */
  relatedOrigins?: string[];
  /** `open` by default, and `closed` with a `directory`. */
  signUp?: 'open' | 'invite' | 'closed';
  /** The level that every sign-in must reach. `single` by default. */
  policy?: { level?: Level };
  /** More names that `acr_values` may use, each with the level that it means. */
  acrAliases?: Record<string, Level>;
  /** 15 by default, and 8 at least. */
  password?: { minLength?: number };
  /** Lets a passkey-only account recover with a code or a mailed link alone, under `single`. */
  recovery?: { oneProof?: boolean };
  /** Offers to skip the second step in one browser for this long. Off by default. */
  rememberBrowser?: { days?: number };
  /** Paths of PEM roots and of a FIDO metadata file. Without either, no key is attested. */
  attestation?: { roots?: string[]; metadata?: string };
  /** An SMTP URL with a sender, or `send` for a host that delivers its own mail. */
  mail?: { smtp?: string; from?: string; send?: (message: MailMessage) => void | Promise<void> };
  /** Gives apps a login that is an address as `email` before it is verified. Off by default. */
  email?: { unverifiedInClaims?: boolean };
  /** The service's name, the path of its logo, and its colour as `#rrggbb`. */
  branding?: { name?: string; logo?: string; color?: string };
  /** A folder whose templates replace those of the same name in `views/`. */
  templates?: string;
  /** 90 by default. */
  events?: { retentionDays?: number };
  /** 600 requests for each client address, or 0 for no limit, and 10 mailed links. */
  limits?: { perAddressPerMinute?: number; mailsPerAddressPerHour?: number };
  /** The operator's bearer token for the admin API. */
  adminToken?: string;
  /** A level that the host requires of this person. It is asked at every sign-in and refresh. */
  requiredLevel?: (person: Person) => Level | undefined | Promise<Level | undefined>;
  /** The person's tenants in the host's own tables. They count beside those in the store. */
  tenantsOf?: (person: Person) => HostTenant[] | Promise<HostTenant[]>;
  /** Warnings and errors go to the console by default. A pino logger fits. */
  logger?: Logger;
  clock?: Clock;
}

const isFunction = (value: unknown): boolean => typeof value === 'function';
const hook = z.custom(isFunction, 'give a function').optional();

function withMethods(names: string[], message: string): z.ZodType {
  const hasAll = (value: unknown): boolean =>
    names.every((name) => isFunction(Reflect.get(Object(value), name)));
  return z.custom(hasAll, message);
}

function hasPasswordCheckOrNone(directory: unknown): boolean {
  return hook.safeParse(Reflect.get(Object(directory), 'verifyPassword')).success;
}

const optionsSchema = z.strictObject({
  ...settingsShape,
  store: withMethods(['documents', 'spend'], 'pass the result of `await openStore(url)`'),
  secrets: z
    .array(
      z.string().min(32, 'use 32 characters or more, as from `openssl rand -base64 32`'),
      'give a list with one secret of 32 characters or more',
    )
    .min(1, 'give at least one secret'),
  directory: withMethods(['findByLogin', 'findById'], 'give findByLogin and findById')
    .refine(hasPasswordCheckOrNone, 'make verifyPassword a function, or leave it out')
    .optional(),
  mountedAt: pathSchema.optional(),
  pathPrefix: pathSchema.default(''),
  login: z.enum(['plugin', 'host']).default('plugin'),
  hostAcr: z
    .record(z.string().regex(/^\S+$/, 'use no spaces'), z.enum(['single', 'mfa', 'phr']))
    .default({}),
  mail: settingsShape.mail.unwrap().extend({ send: hook }).prefault({}),
  requiredLevel: hook,
  tenantsOf: hook,
  logger: withMethods(['info', 'warn', 'error'], 'give info, warn and error').optional(),
  clock: hook,
});

function conflict(settings: Settings, { directory, mail }: PasskeysOptions): string | undefined {
  const { rpId, policy, attestation, login, signUp } = settings;
  const host = new URL(settings.issuer).hostname;
  if (rpId !== host && !(host.endsWith(`.${rpId}`) && rpId.includes('.'))) {
    return `rpId: it does not fit the issuer; use ${host} or a domain above it, or leave it out`;
  }
  if (policy.level === 'phrh' && attestation.roots.length === 0 && !attestation.metadata) {
    return 'policy.level: nobody can reach phrh without attestation.roots or attestation.metadata; set one';
  }
  if (mail?.smtp && !mail.from) return 'mail.from: give the sender, such as auth@example.com';
  if (mail?.from && !mail.smtp && !mail.send) return 'mail.smtp: give the SMTP URL, or remove mail';
  if (mail?.smtp && mail.send) return 'mail: give smtp or send, not both';
  if (login === 'host' && !directory) {
    return "directory: login 'host' needs one, to look up the people that your page signs in";
  }
  if (directory && signUp !== 'closed') {
    return 'signUp: with a directory the host creates accounts; use closed, or leave it out';
  }
  return undefined;
}

export function settingsFrom(options: PasskeysOptions): Settings {
  const { store: _store, secrets: _secrets, ...parsed } = parseSettings(optionsSchema, options);
  const { hostname, origin, pathname } = new URL(parsed.issuer);
  const basePath = pathname.replace(/\/$/, '');
  const settings: Settings = {
    ...parsed,
    rpId: parsed.rpId ?? hostname,
    signUp: parsed.signUp ?? (options.directory ? 'closed' : 'open'),
    serviceName: parsed.branding.name ?? hostname,
    origin,
    basePath,
    home: parsed.mountedAt ?? basePath,
  };
  const message = conflict(settings, options);
  if (message) throw new SetupError(message);
  return settings;
}
