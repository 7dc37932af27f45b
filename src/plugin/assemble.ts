import type Provider from 'oidc-provider';
import type { Core } from '../core/core.js';
import { mountedOn } from '../oidc/apps.js';
import { recordOutcomes } from '../oidc/authorization/outcome-events.js';
import { exemptOwnClient } from '../oidc/clients/own-client-metadata.js';
import { configure } from '../oidc/configure.js';
import { spendInStore } from '../oidc/host/spending.js';
import { Whereabouts } from '../oidc/host/whereabouts.js';
import { checkConfiguration, checkProvider, watchWiring } from '../oidc/host/wiring.js';
import { keepInResourceTokens } from '../oidc/internals/kept-proofs.js';
import { withProviderCookies } from '../oidc/internals/koa-mounting.js';
import type { PasskeysOptions } from '../settings/options.js';
import { type Assets, createAssets } from '../web/assets/assets.js';
import { passkeyButton } from '../web/host/passkey-button.js';
import { providerPages } from '../web/host/provider-pages.js';
import { type AdminParts, loadAdmin } from '../web/load-admin.js';
import type { Site } from '../web/page/visit.js';
import { siteMiddleware } from '../web/site.js';
import { mountedSite, noteMounted } from './core-of.js';
import { createCore } from './create-core.js';
import { libraryOf } from './library.js';
import type { Passkeys } from './passkeys.js';
import { watchMetadata } from './watch-metadata.js';

/** What one plugin keeps, however many providers it is mounted on. */
interface Parts {
  core: Core;
  assets: Assets;
  admin: AdminParts;
  whereabouts: Whereabouts;
}

function mount({ core, assets, admin, whereabouts }: Parts, provider: Provider): Site {
  checkProvider(core, provider);
  watchWiring(core, provider);
  spendInStore(core, provider);
  keepInResourceTokens(provider);
  core.background.run('preparing the built-in client', () => exemptOwnClient(core, provider));
  const site = { core: mountedOn(core, provider), provider, assets };
  watchMetadata(core, provider);
  whereabouts.watch(provider);
  provider.use(withProviderCookies(provider));
  provider.use(siteMiddleware(site, admin, whereabouts));
  recordOutcomes(core, provider);
  return site;
}

/** Wires the parts together, behind the public interface. */
export async function assemble(options: PasskeysOptions): Promise<Passkeys> {
  const core = await createCore(options);
  const assets = createAssets(core.settings);
  const whereabouts = new Whereabouts(core);
  const parts = { core, assets, whereabouts, admin: await loadAdmin(core.settings) };
  const passkeys: Passkeys = {
    ...libraryOf(core, () => mountedSite(passkeys)?.core),
    configure(configuration = {}) {
      checkConfiguration(core.settings, configuration);
      return configure(core, configuration, providerPages(core, assets));
    },
    mount: (provider) => noteMounted(passkeys, mount(parts, provider)),
    on(type: string, listener: Parameters<Core['listeners']['on']>[1]) {
      core.listeners.on(type, listener);
      return () => void core.listeners.off(type, listener);
    },
    passkeyButton: (uid, locale) =>
      passkeyButton(core, assets, whereabouts.pagesOf(uid), uid, locale),
    async close() {
      await core.background.settle();
      await core.store.close();
    },
  };
  return passkeys;
}
