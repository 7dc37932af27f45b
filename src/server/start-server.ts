import cluster from 'node:cluster';
import type { RequestListener } from 'node:http';
import type { JWKS } from 'oidc-provider';
import type { Logger } from 'pino';
import { signCookiesWith } from '../oidc/internals/koa-application.js';
import type { Passkeys } from '../plugin/passkeys.js';
import { systemClock } from '../runtime/clock.js';
import { Keyring } from '../secrets/keyring.js';
import { nowAndThen } from '../store/engine/progress.js';
import { openStore } from '../store/opening/open-store.js';
import { followSigningKeys } from './follow-keys.js';
import { clientAddress } from './http/client-address.js';
import { CookieSigner } from './http/cookie-signer.js';
import { untypedWhenEmpty } from './http/empty-answer.js';
import { catchFaults, limitBody, watchFaults } from './http/faults.js';
import { health } from './http/health.js';
import { pinToIssuer, underIssuer } from './http/issuer-address.js';
import { listen } from './http/listen.js';
import { limitOpenEndpoints } from './http/open-endpoints.js';
import { postAsGet } from './http/post-as-get.js';
import { requestLog } from './http/request-log.js';
import { securityHeaders } from './http/security-headers.js';
import type { Metrics } from './metrics.js';
import { createProvider, type Parts } from './provider/create-provider.js';
import { requireNewProvider } from './provider/provider-version.js';
import type { ServerSettings } from './settings/load.js';

export interface RunningServer {
  readonly passkeys: Passkeys;
  /** Finishes the requests and the mail under way, then closes the store. */
  close(): Promise<void>;
}

interface App {
  passkeys: Passkeys;
  handle: RequestListener;
}

async function createApp(
  parts: Parts & { logger: Logger },
  jwks: JWKS,
  metrics: Metrics | undefined,
): Promise<App> {
  const { settings, store, logger } = parts;
  const { provider, passkeys } = await createProvider(parts, jwks, [
    requestLog(logger),
    ...(metrics ? [metrics.measure] : []),
    catchFaults,
    clientAddress(settings.trustedProxies),
    underIssuer(settings.plugin.issuer),
    health(store),
  ]);
  // These come after the plugin's pages, and before the provider's endpoints.
  provider.use(securityHeaders);
  provider.use(limitBody);
  provider.use(limitOpenEndpoints(settings.plugin.limits.perAddressPerMinute));
  provider.use(untypedWhenEmpty);
  provider.use(postAsGet(settings.plugin.issuer));
  pinToIssuer(provider);
  signCookiesWith(provider, new CookieSigner(new Keyring(settings.plugin.secrets).cookieKeys));
  watchFaults(provider, logger);
  if (metrics) passkeys.on('*', metrics.count);
  return { passkeys, handle: provider.callback() };
}

/** Resolves once the server listens. A wrong setting rejects with `SetupError`. */
export async function startServer(
  settings: ServerSettings,
  logger: Logger,
  sendMail?: Parts['sendMail'],
): Promise<RunningServer> {
  requireNewProvider();
  const closers: (() => Promise<void>)[] = [];
  async function close(): Promise<void> {
    for (const closer of closers.splice(0).reverse()) await closer();
  }

  async function startMetrics(): Promise<Metrics | undefined> {
    if (!settings.metrics) return undefined;
    const { createMetrics, serveMetrics } = await import('./metrics.js');
    const metrics = createMetrics();
    if (cluster.isPrimary) closers.push((await serveMetrics(metrics.text, settings.metrics)).close);
    return metrics;
  }

  try {
    const store = await openStore(settings.store, {
      onProgress: nowAndThen((progress) => logger.info(progress, 'migrating the store')),
    });
    closers.push(store.close);
    const metrics = await startMetrics();

    // A provider's keys are fixed, so new keys get a new provider. All state is in the store.
    let app: App;
    const storage = { store, keyring: new Keyring(settings.plugin.secrets), clock: systemClock };
    const stopFollowing = await followSigningKeys(storage, logger, async (jwks) => {
      const previous: App | undefined = app;
      app = await createApp({ settings, store, logger, sendMail }, jwks, metrics);
      await previous?.passkeys.close();
    });
    closers.push(() => app.passkeys.close(), stopFollowing);

    const listener = await listen(
      (request, response) => app.handle(request, response),
      settings.listen,
    );
    closers.push(listener.close);
    return {
      get passkeys() {
        return app.passkeys;
      },
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
