import type Provider from 'oidc-provider';
import type { Apps, MountedCore } from '../core/apps.js';
import type { Core } from '../core/core.js';
import { clientJudge } from './clients/client-judge.js';
import { OWN_CLIENT_ID } from './clients/own-client.js';
import { configurationOf } from './host/adapter.js';
import { finishEarlierSignIns } from './host/cookie-keys.js';
import { muteRequestsOf } from './internals/authorization-request.js';
import { keepInSessions } from './internals/kept-proofs.js';
import { endSessions } from './sessions/sessions.js';

/** Fits the provider's sessions, events and cookies to the plugin, and gives the core its apps. */
export function mountedOn(core: Core, provider: Provider): MountedCore {
  const host = configurationOf(core, provider) ?? {};
  keepInSessions(provider, OWN_CLIENT_ID);
  muteRequestsOf(provider, OWN_CLIENT_ID);
  finishEarlierSignIns(core, provider, host);
  const apps: Apps = {
    configured: host.clients ?? [],
    ...clientJudge(provider),
    endSessions: (accountId, scope) => endSessions({ core, provider }, accountId, scope),
  };
  return { ...core, apps };
}
