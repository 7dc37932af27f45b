export type { Admin } from './admin/library.js';
export type { EventDetails, EventType, SecurityEvent } from './events/event-types.js';
export { signingKeys } from './oidc/tokens/signing-keys.js';
export { RefusedError, SetupError, UnavailableError } from './outcomes/errors.js';
export { createPasskeys } from './plugin/create-passkeys.js';
export type { AnySecurityEvent, Passkeys } from './plugin/passkeys.js';
export { ACR } from './policy/acr.js';
export type { Level } from './policy/levels.js';
export type { Role, TenantPolicy } from './policy/tenant-policy.js';
export type { Clock } from './runtime/clock.js';
export type { Logger } from './runtime/logger.js';
export type { Directory, Person } from './settings/hooks/directory.js';
export type { HostTenant } from './settings/hooks/host-tenant.js';
export type { MailKind, MailMessage } from './settings/hooks/mail-message.js';
export type { PasskeysOptions } from './settings/options.js';
export { openStore, type PostgresPool, type StoreOptions } from './store/opening/open-store.js';
export type { Store } from './store/store.js';
export type {
  ExistingCredential,
  ExistingFactors,
  ExistingTotp,
  FactorsImported,
} from './transfer/host/factors.js';
