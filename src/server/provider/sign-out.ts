import type { KoaContextWithOIDC } from 'oidc-provider';
import { urlOf } from '../../core/core.js';
import { hintIsOfSession } from '../../oidc/internals/ready-server/client-checks.js';
import { endSession } from '../../oidc/sessions/sessions.js';
import { providerPages } from '../../web/host/provider-pages.js';
import type { Site } from '../../web/page/visit.js';

/**
 * RP-Initiated Logout 1.0, section 2: the person is asked unless the hint is of this very session.
 * The provider has checked the address to go on to.
 */
export async function signOut(site: Site, ctx: KoaContextWithOIDC, form: string): Promise<void> {
  const { session, params = {} } = ctx.oidc;
  if (!session || !hintIsOfSession(ctx)) {
    return providerPages(site.core, site.assets).confirmSignOut(ctx, form);
  }
  await endSession(site, session, { keepOffline: true, waitForApps: true });
  const { post_logout_redirect_uri: address, state } = params;
  const next = new URL(String(address ?? urlOf(site.core, '/session/end/success')));
  if (address && typeof state === 'string') next.searchParams.set('state', state);
  ctx.status = 303;
  ctx.redirect(next.href);
}
