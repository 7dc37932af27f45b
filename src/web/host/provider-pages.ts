import { errors, type KoaContextWithOIDC } from 'oidc-provider';
import type { Core } from '../../core/core.js';
import { mountedOn } from '../../oidc/apps.js';
import type { ProviderPages } from '../../oidc/configure.js';
import { browserSession } from '../../oidc/internals/session-model.js';
import { refusedAddress } from '../../oidc/request/refusal-note.js';
import { UnavailableError } from '../../outcomes/errors.js';
import type { Assets } from '../assets/assets.js';
import { render } from '../page/respond.js';
import { renderFault } from '../page/routes.js';
import { speaking, startVisit, type Visit } from '../page/visit.js';
import { renderExpired } from '../page/way-back.js';

export function providerPages(core: Core, assets: Assets): ProviderPages {
  const visitOf = (ctx: KoaContextWithOIDC): Visit => {
    const { provider, params } = ctx.oidc;
    const site = { core: mountedOn(core, provider), assets, provider };
    return speaking(startVisit(site, ctx), params?.ui_locales);
  };

  return {
    async error(ctx, out, error) {
      const visit = visitOf(ctx);
      if (error instanceof errors.SessionNotFound) return renderExpired(visit);
      if (error instanceof UnavailableError) return renderFault(visit, error);
      const problem = ctx.status >= 500 ? 'failed' : 'request-refused';
      const detail = [out.error, out.error_description].filter(Boolean).join(': ');
      render(visit, 'problem', {
        status: ctx.status,
        problem,
        detail,
        address: refusedAddress(ctx, error),
      });
    },
    async confirmSignOut(ctx, form) {
      render(visitOf(ctx), 'sign-out', { providerForm: form });
    },
    async signedOut(ctx) {
      const { accountId } = await browserSession(ctx.oidc.provider, ctx);
      render(visitOf(ctx), 'signed-out', { stillSignedIn: accountId !== undefined });
    },
  };
}
