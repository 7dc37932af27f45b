import { pageUrl } from '../core/core.js';
import { redirect } from './page/respond.js';
import type { Routes } from './page/routes.js';

export function wellKnownRoutes(routes: Routes): void {
  // WebAuthn Level 3, section 5.11: related origins.
  routes.get('/.well-known/webauthn', ({ ctx, core }) => {
    ctx.body = { origins: core.rp.origins };
  });

  // W3C, "A Well-Known URL for Relying Party Passkey Endpoints".
  routes.get('/.well-known/passkey-endpoints', ({ ctx, core }) => {
    ctx.body = { enroll: pageUrl(core, '/account'), manage: pageUrl(core, '/account') };
  });

  // W3C, "A Well-Known URL for Changing Passwords".
  routes.get('/.well-known/change-password', (visit) => redirect(visit, '/account/password'));
}
