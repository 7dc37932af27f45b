import type { Settings } from '../settings/settings.js';
import type { adminApi } from './admin/api/serve.js';
import type { adminRoutes } from './admin/console/routes.js';

/** The parts of `/admin` that are switched on. */
export interface AdminParts {
  console?: typeof adminRoutes;
  api?: typeof adminApi;
}

/** With the console off, the API stays only for whoever asks for it by setting `adminToken`. */
export async function loadAdmin({ adminConsole, adminToken }: Settings): Promise<AdminParts> {
  const hasApi = adminConsole || adminToken !== undefined;
  return {
    console: adminConsole ? (await import('./admin/console/routes.js')).adminRoutes : undefined,
    api: hasApi ? (await import('./admin/api/serve.js')).adminApi : undefined,
  };
}
