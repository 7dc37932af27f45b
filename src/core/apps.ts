import type { Core } from './core.js';

export interface SignOutScope {
  /** Only this tenant's clients lose their tokens. Those of no tenant are told as well. */
  tenant?: string;
  /** The `uid` of a session that loses its grants, but stays to finish its sign-in. */
  keepSession?: string;
}

/** What only a provider knows, or can do, about its clients. */
export interface Apps {
  /** The clients in the provider's configuration, which the provider cannot list. */
  readonly configured: readonly { client_id: string; [setting: string]: unknown }[];
  /** Whether the provider has a client with this ID, from whatever source. */
  knows(id: string): Promise<boolean>;
  /** What the provider's schema has against this metadata. */
  problemWith(metadata: {
    client_id: string;
    [setting: string]: unknown;
  }): Promise<string | undefined>;
  /** Ends the provider's sessions and grants, with back-channel logout. */
  endSessions(accountId: string, scope?: SignOutScope): Promise<void>;
}

/** A core with a provider behind it. Only that can sign people out. */
export interface MountedCore extends Core {
  readonly apps: Apps;
}
