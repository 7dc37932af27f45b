import { RETURN_PATH } from '../../oidc/clients/own-client.js';
import { redirect, renderProblem } from '../page/respond.js';
import type { Routes } from '../page/routes.js';
import { query, type Visit } from '../page/visit.js';
import { accessRoutes } from './access.js';
import { emailRoutes } from './email.js';
import { factorRoutes } from './factors.js';
import { showOverview } from './overview.js';
import { reclaimRoutes } from './reclaim.js';
import { signedIn, signedInAs } from './signed-in.js';
import { tenantRoutes } from './tenants.js';

/** No dots in the path, so `state` cannot lead out of these pages. */
const OWN_PAGE = /^\/(account|admin)(\/[\w-]+)*(\?[\w%+.*=&-]*)?$/;

/** Where our own client comes back to. It carries no code: the session says who is signed in. */
async function comeBack(visit: Visit): Promise<void> {
  const state = query(visit, 'state') ?? '';
  if (query(visit, 'error') === undefined) {
    return redirect(visit, OWN_PAGE.test(state) ? state : '/account');
  }
  if (await signedInAs(visit))
    return redirect(visit, '/account', { ok: true, notice: 'cancelled' });
  const href = `${visit.core.place.pages}/account`;
  renderProblem(visit, 403, 'not-signed-in', { href, label: visit.language.t('action.sign-in') });
}

export function accountRoutes(routes: Routes): void {
  routes.get('/account', signedIn(showOverview));
  routes.get(RETURN_PATH, comeBack);
  for (const add of [factorRoutes, emailRoutes, accessRoutes, tenantRoutes, reclaimRoutes])
    add(routes);
}
