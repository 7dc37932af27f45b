import type { EventEmitter } from 'node:events';
import type { AttestationTrust } from '../factors/webauthn/attestation.js';
import type { RelyingParty } from '../factors/webauthn/relying-party.js';
import type { AcrNames } from '../policy/acr.js';
import type { Background } from '../runtime/background.js';
import type { Clock } from '../runtime/clock.js';
import type { Logger } from '../runtime/logger.js';
import type { Keyring } from '../secrets/keyring.js';
import type { Directory } from '../settings/hooks/directory.js';
import type { MailMessage } from '../settings/hooks/mail-message.js';
import type { PasskeysOptions } from '../settings/options.js';
import type { Settings } from '../settings/settings.js';
import type { Store } from '../store/store.js';
import type { Locale } from '../text/locales.js';
import type { Templates } from '../text/templates.js';
import { configuredPlace, type Place } from './place.js';

/**
 * What the options give, whole from the start. A function that needs only a part of it names that
 * part in its signature.
 */
export interface Core {
  readonly settings: Settings;
  /** In a visit, that request's. Outside one, the best that this process knows. */
  readonly place: Place;
  readonly store: Store;
  readonly clock: Clock;
  readonly keyring: Keyring;
  readonly logger: Logger;
  readonly background: Background;
  readonly templates: Templates;
  readonly rp: RelyingParty;
  readonly acrNames: AcrNames;
  readonly trust?: AttestationTrust;
  readonly directory?: Directory;
  readonly hooks: Pick<PasskeysOptions, 'requiredLevel' | 'tenantsOf'>;
  /** Absent when the server cannot send mail. */
  readonly deliver?: (message: MailMessage) => void | Promise<void>;
  readonly listeners: EventEmitter;
  readonly caller: Caller;
}

/** Who is asking and from where, for the event log and for the language of mail. */
export interface Caller {
  /** An admin, a token or the command line. Absent when people act for themselves. */
  actor?: string;
  address?: string;
  userAgent?: string;
  locale?: Locale;
}

export function withCaller<C extends Pick<Core, 'caller'>>(core: C, caller: Caller): C {
  return { ...core, caller: { ...core.caller, ...caller } };
}

/** What a link is made from. Without a `place`, it goes where the settings say. */
export type Linker = Pick<Core, 'settings'> & Partial<Pick<Core, 'place'>>;

/** The address of one of our paths, for mail and for links that are handed on. */
export function urlOf(
  { settings, place = configuredPlace(settings) }: Linker,
  path: string,
): string {
  return `${settings.origin}${place.links}${path}`;
}

/** The address of one of our paths, for the browser whose request is being answered. */
export function pageUrl(
  { settings, place }: Pick<Core, 'settings' | 'place'>,
  path: string,
): string {
  return `${settings.origin}${place.pages}${path}`;
}
