import type Provider from 'oidc-provider';
import type { KoaContextWithOIDC } from 'oidc-provider';
import type { Core } from './core.js';
import { createCore } from './create-core.js';
import { completeIntrospection } from './oidc/claims.js';
import { configure } from './oidc/configure.js';
import { withProviderCookies } from './oidc/koa-mounting.js';
import { exemptOwnClient } from './oidc/own-client-metadata.js';
import { endSessions } from './oidc/sessions.js';
import { checkConfiguration, checkProvider, watchWiring } from './oidc/wiring.js';
import type { Passkeys } from './plugin.js';
import type { PasskeysOptions } from './settings/options.js';
import { type Assets, createAssets } from './web/assets.js';
import { passkeyButton } from './web/passkey-button.js';
import { providerPages } from './web/provider-pages.js';
import { siteMiddleware } from './web/site.js';

function mount(core: Core, assets: Assets, provider: Provider): void {
  checkProvider(core, provider);
  watchWiring(core, provider);
  core.background.run('preparing the built-in client', () => exemptOwnClient(provider));
  core.endSessions = (accountId, scope) => endSessions({ core, provider }, accountId, scope);
  provider.use(withProviderCookies(provider));
  provider.use(siteMiddleware({ core, provider, assets }));
  provider.use((ctx: KoaContextWithOIDC, next) =>
    ctx.request.method === 'POST' ? next().then(() => completeIntrospection(ctx)) : next(),
  );
}

/** Wires the parts together, behind the public interface. */
export async function assemble(
  options: PasskeysOptions,
): Promise<{ core: Core; passkeys: Passkeys }> {
  const core = await createCore(options);
  const assets = createAssets(core.settings);
  const passkeys: Passkeys = {
    configure(configuration = {}) {
      checkConfiguration(configuration);
      core.configuredClients = configuration.clients ?? [];
      return configure(core, configuration, providerPages(core, assets));
    },
    mount: (provider) => mount(core, assets, provider),
    on(type: string, listener: Parameters<Core['listeners']['on']>[1]) {
      core.listeners.on(type, listener);
      return () => void core.listeners.off(type, listener);
    },
    passkeyButton: (uid, locale) => passkeyButton(core, assets, uid, locale),
    async close() {
      await core.background.settle();
      await core.store.close();
    },
  };
  return { core, passkeys };
}
