import { EventEmitter } from 'node:events';
import type { Core } from '../core/core.js';
import { configuredPlace } from '../core/place.js';
import { loadTrust } from '../factors/webauthn/attestation.js';
import { smtpDelivery } from '../mail/smtp.js';
import { acrNames } from '../policy/acr.js';
import { Background } from '../runtime/background.js';
import { systemClock } from '../runtime/clock.js';
import { consoleLogger } from '../runtime/logger.js';
import { Keyring } from '../secrets/keyring.js';
import { type PasskeysOptions, settingsFrom } from '../settings/options.js';
import { loadTemplates } from '../text/templates.js';

/** Checks the options and gathers the parts. */
export async function createCore(options: PasskeysOptions): Promise<Core> {
  const settings = settingsFrom(options);
  const logger = options.logger ?? consoleLogger;
  const { smtp, from } = settings.mail;
  return {
    settings,
    place: configuredPlace(settings),
    logger,
    store: options.store,
    clock: options.clock ?? systemClock,
    keyring: new Keyring(options.secrets),
    background: new Background(logger),
    templates: loadTemplates(settings.templates),
    rp: {
      id: settings.rpId,
      name: settings.serviceName,
      origins: [settings.origin, ...settings.relatedOrigins],
    },
    acrNames: acrNames(settings.acrAliases),
    trust: await loadTrust(settings.attestation),
    directory: options.directory,
    hooks: { requiredLevel: options.requiredLevel, tenantsOf: options.tenantsOf },
    deliver: smtp && from ? smtpDelivery(smtp, from) : options.mail?.send,
    listeners: new EventEmitter(),
    caller: {},
  };
}
