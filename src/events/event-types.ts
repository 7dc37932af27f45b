import type { Method } from '../policy/factors.js';
import type { Level } from '../policy/levels.js';
import type { Role } from '../policy/tenant-policy.js';
import type { StoredEvent } from '../store/store.js';

type Nothing = Record<string, never>;

/** Why someone who is known here did not get into an app. It never names another tenant. */
export type AccessRefusal =
  | 'suspended'
  | 'not-a-member'
  | 'not-in-group'
  | 'device-flow-forbidden'
  | 'token-reused'
  | 'on-hold'
  | 'no-address'
  | 'level-not-met'
  | 'sign-in-needed'
  | 'no-consent'
  | 'cancelled';

/** Every kind of event, with its details. */
export interface EventDetails {
  'sign-in': { client: string; level: Level; amr: string };
  'single-sign-on': { client: string; level: Level; amr: string };
  /** `at`: an authorization request, the token endpoint, or userinfo and introspection. */
  'access-refused': {
    client: string;
    reason: AccessRefusal;
    at: 'authorization' | 'token' | 'api';
  };
  'sign-in-failed': { method: Method; reason: string };
  'key-possibly-copied': { method: Method; name: string };
  'factor-added': { method: Method; name: string };
  'factor-removed': { method: Method; name: string };
  'factor-switched-off': { method: Method };
  'factors-switched-on': Nothing;
  'recovery-code-used': { left: number };
  'recovery-link-issued': Nothing;
  'recovery-link-revoked': Nothing;
  'account-reclaimed': Nothing;
  'account-edited': { fields: string };
  recovered: { proofs: string; bound: Method };
  'email-verified': { address: string };
  'email-removed': { address: string };
  'login-released': { was: string };
  'browser-signed-out': Nothing;
  'app-revoked': { client: string };
  'signed-out-everywhere': Nothing;
  'account-created': { origin: string };
  'account-deleted': Nothing;
  suspended: { reach: 'account' | 'membership' };
  unsuspended: { reach: 'account' | 'membership' };
  'operator-invited': Nothing;
  'operator-added': Nothing;
  'operator-removed': Nothing;
  'tenant-created': { name: string };
  'tenant-renamed': { name: string };
  'tenant-deleted': { name: string };
  'policy-changed': { level: Level; policy: string };
  'member-invited': { role: Role; address: string; invitation?: string };
  'invitation-revoked': { address: string };
  /** With the ID of the invitation, and the address that it was for. */
  'member-joined': { role: Role; invitation?: string; address?: string };
  'member-held': Nothing;
  'member-confirmed': Nothing;
  'member-removed': Nothing;
  'role-changed': { role: Role };
  'group-created': { name: string };
  'group-renamed': { name: string; was: string };
  'group-deleted': { name: string };
  'group-member-added': { name: string };
  'group-member-removed': { name: string };
  'token-created': { name: string };
  'token-adopted': { name: string };
  'token-revoked': { name: string };
  'client-saved': { client: string };
  'client-deleted': { client: string };
}

export type EventType = keyof EventDetails;

/** For filters. The compiler keeps it complete. */
export const EVENT_TYPES = Object.keys({
  'sign-in': true,
  'single-sign-on': true,
  'access-refused': true,
  'sign-in-failed': true,
  'key-possibly-copied': true,
  'factor-added': true,
  'factor-removed': true,
  'factor-switched-off': true,
  'factors-switched-on': true,
  'recovery-code-used': true,
  'recovery-link-issued': true,
  'recovery-link-revoked': true,
  'account-reclaimed': true,
  'account-edited': true,
  recovered: true,
  'email-verified': true,
  'email-removed': true,
  'login-released': true,
  'browser-signed-out': true,
  'app-revoked': true,
  'signed-out-everywhere': true,
  'account-created': true,
  'account-deleted': true,
  suspended: true,
  unsuspended: true,
  'operator-invited': true,
  'operator-added': true,
  'operator-removed': true,
  'tenant-created': true,
  'tenant-renamed': true,
  'tenant-deleted': true,
  'policy-changed': true,
  'member-invited': true,
  'invitation-revoked': true,
  'member-joined': true,
  'member-held': true,
  'member-confirmed': true,
  'member-removed': true,
  'role-changed': true,
  'group-created': true,
  'group-renamed': true,
  'group-deleted': true,
  'group-member-added': true,
  'group-member-removed': true,
  'token-created': true,
  'token-adopted': true,
  'token-revoked': true,
  'client-saved': true,
  'client-deleted': true,
} satisfies Record<EventType, true>);

/** An entry of the event log: who, what, when and from where. */
export interface SecurityEvent<Type extends EventType = EventType>
  extends Omit<StoredEvent, 'type' | 'details'> {
  type: Type;
  details: EventDetails[Type];
}
