import type { KoaContextWithOIDC } from 'oidc-provider';
import { urlOf } from '../../core/core.js';
import { hintedAccount, hintIsOf } from '../../oidc/internals/ready-server/client-checks.js';
import { endSession, sessionsOf } from '../../oidc/sessions/sessions.js';
import { providerPages } from '../../web/host/provider-pages.js';
import type { Site } from '../../web/page/visit.js';

/**
 * RP-Initiated Logout 1.0, section 2: the person is asked unless the hint is of this very session.
 * The provider has checked the address to go on to.
 */
export async function signOut(site: Site, ctx: KoaContextWithOIDC, form: string): Promise<void> {
  const { session, params = {} } = ctx.oidc;
  if (!session || !hintIsOf(ctx, session)) {
    return providerPages(site.core, site.assets).confirmSignOut(ctx, form);
  }
  await endSession(site, session, { keepOffline: true, waitForApps: true });
  const { post_logout_redirect_uri: address, state } = params;
  const next = new URL(String(address ?? urlOf(site.core, '/session/end/success')));
  if (address && typeof state === 'string') next.searchParams.set('state', state);
  ctx.status = 303;
  ctx.redirect(next.href);
}

/**
 * Some proxies call the endpoint from their back end, as Keycloak lets them. They bring no cookie
 * and can be asked nothing, so the session is the one that the hint names.
 */
export function signOutFromBackEnds(site: Site): void {
  site.provider.use(async (ctx: KoaContextWithOIDC, next) => {
    await next();
    if (ctx.oidc?.route !== 'end_session' || ctx.method !== 'GET' || ctx.status !== 200) return;
    const inBrowser =
      Boolean(ctx.get('cookie') || ctx.get('sec-fetch-site')) ||
      /html|image/.test(ctx.get('accept'));
    const accountId = inBrowser ? undefined : hintedAccount(ctx);
    if (accountId === undefined) return;
    const session = (await sessionsOf(site, accountId)).find((one) => hintIsOf(ctx, one));
    if (session) await endSession(site, session, { keepOffline: true });
  });
}
