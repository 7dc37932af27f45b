import type Provider from 'oidc-provider';
import type { Apps, MountedCore } from '../core/apps.js';
import type { Core } from '../core/core.js';
import { clientJudge } from './clients/client-judge.js';
import { configurationOf } from './host/adapter.js';
import { endSessions } from './sessions/sessions.js';

export function mountedOn(core: Core, provider: Provider): MountedCore {
  const apps: Apps = {
    configured: configurationOf(core, provider)?.clients ?? [],
    ...clientJudge(provider),
    endSessions: (accountId, scope) => endSessions({ core, provider }, accountId, scope),
  };
  return { ...core, apps };
}
