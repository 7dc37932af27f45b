import { type Configuration, errors, type KoaContextWithOIDC } from 'oidc-provider';
import { findAccount } from '../../accounts/repository.js';
import { denialIn } from '../../oidc/authorization/authorization-check.js';
import {
  deviceForm,
  deviceRequest,
  dropUnstoredSession,
  userCodeProblem,
} from '../../oidc/internals/ready-server/device-forms.js';
import { noteRefusal } from '../../oidc/request/refusal-note.js';
import { findClient } from '../../oidc/sessions/sessions.js';
import { UnavailableError } from '../../outcomes/errors.js';
import { refuse } from '../../outcomes/outcome.js';
import { redirect, render, renderProblem } from '../page/respond.js';
import { renderFault } from '../page/routes.js';
import { type Site, speaking, startVisit, type Visit } from '../page/visit.js';
import { appName } from '../page/way-back.js';
import { wishesOf } from '../page/wishes.js';

type DeviceFlow = NonNullable<Configuration['features']>['deviceFlow'];

/** The device has been told, and has no way to explain. */
async function showNotConnected(
  visit: Visit,
  ctx: KoaContextWithOIDC,
  why: unknown,
): Promise<void> {
  const id = ctx.oidc.params?.client_id;
  const client = typeof id === 'string' ? await findClient(visit.provider, id) : undefined;
  const error = why instanceof errors.OIDCProviderError ? why : undefined;
  if (error) {
    const cause = String(error.error_description);
    noteRefusal(ctx, { client: client?.clientId, endpoint: 'device', error: error.error, cause });
  }
  const unmet = error instanceof errors.UnmetAuthenticationRequirements;
  const reason = unmet ? 'device-level-not-met' : denialIn(error);
  const message = reason ? refuse(reason, { app: appName(client) ?? '' }) : undefined;
  render(visit, 'device/done', { connected: false, message, status: reason ? 403 : 200 });
}

function showCodeField(visit: Visit, ctx: KoaContextWithOIDC, problem?: string): void {
  const typed = ctx.oidc.params?.user_code;
  render(visit, 'device/code', {
    form: deviceForm(ctx),
    typed: typeof typed === 'string' ? typed : '',
    message: problem ? refuse(`device-code-${problem}`) : undefined,
  });
}

/** RFC 8628, section 3.3. The sign-in, with its rule, comes between "Allow" and the last page. */
export function devicePages(site: () => Site): DeviceFlow {
  const visitOf = (ctx: KoaContextWithOIDC): Visit =>
    speaking(startVisit(site(), ctx), deviceRequest(ctx).ui_locales);

  return {
    async userCodeInputSource(ctx, _form, _out, error) {
      const visit = visitOf(ctx);
      if (!error) return showCodeField(visit, ctx);
      const hasNoSession = dropUnstoredSession(ctx);
      if (error instanceof UnavailableError) return renderFault(visit, error);
      if (ctx.status >= 500) return renderProblem(visit, ctx.status, 'failed');
      const problem = userCodeProblem(error);
      if (problem === 'denied') return showNotConnected(visit, ctx, error.cause);
      // The request's own parameters are there once its code has been used up.
      if (!problem && ctx.oidc.params?.client_id) return showNotConnected(visit, ctx, error);
      if (hasNoSession) return redirect(visit, '/device', refuse('device-code-stale'));
      return showCodeField(visit, ctx, problem ?? 'stale');
    },
    async userCodeConfirmSource(ctx, _form, client, device, code) {
      const visit = visitOf(ctx);
      const accountId = ctx.oidc.session?.accountId;
      const account =
        accountId === undefined ? undefined : await findAccount(visit.core, accountId);
      render(visit, 'device/confirm', {
        form: deviceForm(ctx),
        app: appName(client),
        code,
        address: String(device.ip ?? '').replace(/^::ffff:/, ''),
        login: account?.login,
        wishes: wishesOf(visit.language, deviceRequest(ctx)),
      });
    },
    async successSource(ctx) {
      render(visitOf(ctx), 'device/done', { connected: true, app: appName(ctx.oidc.client) });
    },
  };
}
