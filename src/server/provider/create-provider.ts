import type { Middleware } from 'koa';
import Provider, { type ClientMetadata, errors, type JWKS } from 'oidc-provider';
import { OWN_CLIENT_ID } from '../../oidc/clients/own-client.js';
import { knownMetadata } from '../../oidc/internals/client-model.js';
import {
  allowRedirects,
  exemptRedirects,
  nameSessionsInIdTokens,
} from '../../oidc/internals/ready-server/client-checks.js';
import {
  generateSigningKey,
  listSigningKeys,
  openSigningKeys,
} from '../../oidc/tokens/signing-keys.js';
import { SetupError } from '../../outcomes/errors.js';
import { siteOf } from '../../plugin/core-of.js';
import { createPasskeys } from '../../plugin/create-passkeys.js';
import type { Passkeys } from '../../plugin/passkeys.js';
import { systemClock } from '../../runtime/clock.js';
import type { Logger } from '../../runtime/logger.js';
import { Keyring } from '../../secrets/keyring.js';
import type { MailMessage } from '../../settings/hooks/mail-message.js';
import type { Store } from '../../store/store.js';
import type { Site } from '../../web/page/visit.js';
import type { ServerSettings } from '../settings/load.js';
import { allowsAnyPort, hasOwnScheme } from './addresses.js';
import { acceptUnencodedSecrets } from './basic-secrets.js';
import { providerConfiguration } from './configuration.js';
import { allowRepeatedRefresh } from './refresh-window.js';
import { keepRefusals, watchRefusals } from './refusals.js';
import { noteScopes } from './scopes.js';
import { signOutFromBackEnds } from './sign-out.js';

export interface Parts {
  settings: ServerSettings;
  store: Store;
  logger?: Logger;
  /** Takes the mail when no SMTP server is set. */
  sendMail?: (message: MailMessage) => void;
}

export interface MountedProvider {
  provider: Provider;
  passkeys: Passkeys;
}

/** A client that signs nobody in, such as an API, need not say so three times. */
function withClientDefaults(client: ClientMetadata): ClientMetadata {
  const { grant_types: grants } = client;
  const signsIn = !Array.isArray(grants) || grants.includes('authorization_code');
  return signsIn ? client : { response_types: [], redirect_uris: [], ...client };
}

/** The provider would check a client at its first request, and ignore a misspelt `min_level`. */
async function checkClient(provider: Provider, written: ClientMetadata): Promise<void> {
  const wrong = (cause: string) => new SetupError(`clients: ${written.client_id}: ${cause}`);
  const client = await provider.Client.find(written.client_id).catch((error) => {
    if (!(error instanceof errors.OIDCProviderError)) throw error;
    throw wrong(`${error.error_description}; correct its metadata`);
  });
  const known = client ? knownMetadata(client) : {};
  const unknown = Object.keys(written).find((name) => !(name in known));
  if (unknown) throw wrong(`there is no setting ${unknown}; check its spelling, or remove it`);
}

function checkUnique(clients: ClientMetadata[]): void {
  const ids = clients.map((client) => client.client_id);
  if (ids.includes(OWN_CLIENT_ID)) {
    throw new SetupError(`clients: ${OWN_CLIENT_ID} is reserved; choose another client_id`);
  }
  const twice = ids.find((id, index) => ids.indexOf(id) !== index);
  if (twice) throw new SetupError(`clients: ${twice} is listed twice; give each its own client_id`);
}

/** Where apps expect more than the provider's configuration can say. */
function meetConventions(settings: ServerSettings, site: Site): void {
  const { core, provider } = site;
  noteScopes(provider);
  allowRepeatedRefresh(core, provider, settings.lifetimes.refreshReuseSeconds);
  allowRedirects(provider, allowsAnyPort);
  exemptRedirects(provider, hasOwnScheme);
  acceptUnencodedSecrets(provider);
  nameSessionsInIdTokens(provider);
  signOutFromBackEnds(site);
  watchRefusals(settings, provider);
}

/** The plugin on a new provider, as any host would wire it. `first` runs before both. */
export async function createProvider(
  { settings, store, logger, sendMail }: Parts,
  jwks: JWKS,
  first: Middleware[] = [],
): Promise<MountedProvider> {
  const { plugin } = settings;
  const clients = settings.clients.map(withClientDefaults);
  checkUnique(clients);
  const mail = plugin.mail.smtp ? plugin.mail : { ...plugin.mail, send: sendMail };
  // The store outlives each plugin that is made on it, so closing one must leave it open.
  const lent: Store = { ...store, close: async () => {} };
  const passkeys = await createPasskeys({ ...plugin, mail, store: lent, logger });
  const site = (): Site => siteOf(passkeys);
  const apis = settings.apis.length > 0 ? await import('./apis.js') : undefined;
  const registration = settings.dynamicClients ? await import('./self-registration.js') : undefined;
  const own = providerConfiguration(settings, site);
  const features = {
    ...own.features,
    ...apis?.apiFeatures(settings),
    ...registration?.registrationFeatures(site),
  };
  const provider = new Provider(
    plugin.issuer,
    passkeys.configure({ ...own, features, clients, jwks }),
  );
  for (const middleware of [...first, keepRefusals(site)]) provider.use(middleware);
  passkeys.mount(provider);
  apis?.serveApis(settings, provider);
  registration?.serveRegistration(site());
  meetConventions(settings, site());
  for (const client of clients) await checkClient(provider, client);
  return { provider, passkeys };
}

/** For commands. An empty store gets no keys, since an import may bring them. */
export async function mountWithoutListening(
  settings: ServerSettings,
  store: Store,
): Promise<MountedProvider> {
  const keyring = new Keyring(settings.plugin.secrets);
  const keys = await listSigningKeys({ store, keyring, clock: systemClock });
  const jwks =
    keys.length > 0 ? openSigningKeys(keyring, keys) : { keys: [await generateSigningKey()] };
  return createProvider({ settings, store }, jwks);
}
