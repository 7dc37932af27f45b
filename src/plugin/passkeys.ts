import type Provider from 'oidc-provider';
import type { Configuration } from 'oidc-provider';
import type { EventType, SecurityEvent } from '../events/event-types.js';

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
  /**
   * Waits for mail and listeners that are under way, and closes the store. A mongoose connection
   * of the host's stays open. It may be called again, and beside `store.close()`.
   */
  close(): Promise<void>;
}
