import { types } from 'node:util';
import type Provider from 'oidc-provider';
import { type Configuration, errors, type KoaContextWithOIDC } from 'oidc-provider';
import type { Core } from '../../core/core.js';
import { isWithin } from '../../core/place.js';
import { SetupError } from '../../outcomes/errors.js';
import type { Settings } from '../../settings/settings.js';
import { clientRules, clientSettingsShape } from '../clients/client-settings.js';
import { OWN_CLIENT_ID } from '../clients/own-client.js';
import { beforeIssuing } from '../internals/authorization-request.js';
import { hasDevelopmentPages } from '../internals/named-routes.js';
import { configurationOf } from './adapter.js';

// A mistake in wiring must never leave a provider that signs people in unchecked. Most are found
// at the start. Those that only a request can show end that request, with the fix in the log.

const INSIDE_CONFIGURE =
  'make the provider with `new Provider(issuer, passkeys.configure({ … }))`, and put all your own settings inside those braces';

function mistakeIn({ home, pathPrefix }: Settings, host: Configuration): string | undefined {
  if (typeof host !== 'object' || host === null || 'issuer' in host) {
    return "configure: give it the provider's configuration, the second argument of `new Provider`";
  }
  if (types.isPromise(host)) return 'configure: it was given a promise; await it';
  const [promised] = Object.entries(host).find(([, value]) => types.isPromise(value)) ?? [];
  if (promised) return `${promised}: it is a promise; await it`;

  const { adapter, clients, clientDefaults = {}, routes = {} } = host;
  if (adapter !== undefined && (typeof adapter !== 'function' || types.isAsyncFunction(adapter))) {
    return 'adapter: give the class itself, or a function that returns an adapter at once';
  }
  if (clients?.some((client) => client.client_id === OWN_CLIENT_ID)) {
    return `clients: ${OWN_CLIENT_ID} is the plugin's own; choose another client_id, and call configure once`;
  }
  const ignored = Object.keys(clientSettingsShape).find((name) => name in clientDefaults);
  if (ignored) return `clientDefaults.${ignored}: it has no effect there; set it on each client`;
  const signIn = `${pathPrefix}/sign-in`;
  const isTaken = (path: string): boolean =>
    isWithin(path, signIn) || isWithin(path, home + signIn);
  const [taken] = Object.entries(routes).find(([, path]) => isTaken(path)) ?? [];
  return (
    taken &&
    `routes.${taken}: the plugin's pages are under ${signIn}; choose another path, or set pathPrefix`
  );
}

export function checkConfiguration(settings: Settings, host: Configuration): void {
  const mistake = mistakeIn(settings, host);
  if (mistake) throw new SetupError(mistake);
}

const mounted = new WeakSet<Provider>();

export function checkProvider(core: Core, provider: Provider): void {
  if (typeof provider?.interactionDetails !== 'function') {
    throw new SetupError('mount: give it the Provider itself, not a promise or the app around it');
  }
  if (provider.issuer !== core.settings.issuer) {
    throw new SetupError(
      `issuer: the provider has ${provider.issuer}, and the plugin ${core.settings.issuer}; give both the same`,
    );
  }
  if (!configurationOf(core, provider)) {
    throw new SetupError(`mount: ${INSIDE_CONFIGURE}`);
  }
  if (hasDevelopmentPages(provider)) {
    throw new SetupError(`features: devInteractions would let anybody in; ${INSIDE_CONFIGURE}`);
  }
  if (mounted.has(provider)) throw new SetupError('mount: call it once for each provider');
  mounted.add(provider);
}

/** The provider logs nothing of its own accord, so the fix goes to our log as well as to the app. */
export function miswired(core: Pick<Core, 'logger'>, fix: string): Error {
  core.logger.error({ fix }, 'the plugin is not wired correctly');
  // RFC 6749, section 4.1.2.1, allows no quotation marks and nothing outside ASCII.
  return new errors.CustomOIDCProviderError('server_error', fix.replace('…', '...'));
}

type Part = 'mount' | 'findAccount' | 'interactions';

const partsRun = new WeakMap<object, Set<Part>>();

/** Notes that one of our parts has seen this request. */
export function noteRun(ctx: object, part: Part): void {
  partsRun.set(ctx, (partsRun.get(ctx) ?? new Set<Part>()).add(part));
}

export function requireMounted(core: Pick<Core, 'logger'>, ctx: KoaContextWithOIDC): void {
  if (partsRun.get(ctx)?.has('mount')) return;
  throw miswired(core, 'mount: call `passkeys.mount(provider)` before the provider serves');
}

/** The provider drops metadata that it was not told of, and `min_level` and `tenant` with it. */
export async function requireClientSettings(
  core: Pick<Core, 'logger'>,
  provider: Provider,
): Promise<void> {
  // `mount` has logged why, if our client is missing or invalid.
  const own = await provider.Client.find(OWN_CLIENT_ID).catch(() => undefined);
  if (!own || clientRules(own).skipConsent) return;
  throw miswired(core, `extraClientMetadata: ${INSIDE_CONFIGURE}`);
}

/** `{ ...passkeys.configure(), findAccount }` would take a check out, and nothing would show it. */
export function watchWiring(core: Pick<Core, 'logger'>, provider: Provider): void {
  provider.use((ctx, next) => {
    noteRun(ctx, 'mount');
    return next();
  });
  beforeIssuing(provider, (ctx) => {
    for (const part of ['findAccount', 'interactions'] as const) {
      if (!partsRun.get(ctx)?.has(part)) throw miswired(core, `${part}: ${INSIDE_CONFIGURE}`);
    }
  });
}
