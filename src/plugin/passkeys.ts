import type Provider from 'oidc-provider';
import type { Configuration } from 'oidc-provider';
import type { Admin } from '../admin/library.js';
import type { EventType, SecurityEvent } from '../events/event-types.js';
import type { ExistingFactors, FactorsImported } from '../transfer/host/factors.js';

/** Any event. Testing its `type` narrows its `details`. */
export type AnySecurityEvent = { [Type in EventType]: SecurityEvent<Type> }[EventType];

/** The plugin, ready to be given to a provider. */
export interface Passkeys {
  /**
   * Returns the provider's configuration with ours merged in. What the host set keeps working.
   * Give the result to `new Provider` as it is: a setting added afterwards replaces ours.
   */
  configure(configuration?: Configuration): Configuration;
  /** Adds the sign-in, account and admin pages to a provider that was made with `configure`. */
  mount(provider: Provider): void;
  /**
   * Listens to one kind of event, and returns a function that stops it.
   * A listener runs after the event is stored. It cannot delay or break a sign-in.
   */
  on<Type extends EventType>(
    type: Type,
    listener: (event: SecurityEvent<Type>) => unknown,
  ): () => void;
  /** Listens to every event. */
  on(type: '*', listener: (event: AnySecurityEvent) => unknown): () => void;
  /**
   * HTML for a host's own sign-in page: a form with "Sign in with a passkey", and its script.
   * @param uid - The interaction's `uid`.
   * @param locale - Language tags, as in `ui_locales`.
   */
  passkeyButton(uid: string, locale?: string): string;
  /** The admin operations, with the operator's rights. Who may call them is for the host to check. */
  readonly admin: Admin;
  /** The same, with only the rights of that tenant's API token. Use it for a tenant's own admins. */
  adminOf(slug: string): Admin;
  /**
   * Adds the app and the keys that a person has already. It is safe to repeat: it replaces nothing,
   * and brings back nothing that they have removed. Bad input rejects with `RefusedError`, and adds none.
   * @param id - The person's ID in the `directory`, or an account's.
   */
  importFactors(id: string, factors: ExistingFactors): Promise<FactorsImported>;
  /**
   * Removes the factors, memberships, sessions and tokens of a person whom the host has deleted.
   * Says whether there was a record of them.
   */
  forget(id: string): Promise<boolean>;
  /**
   * Waits for mail and listeners that are under way, and closes the store. A connection or pool
   * of the host's stays open. It may be called again, and beside `store.close()`.
   */
  close(): Promise<void>;
}
