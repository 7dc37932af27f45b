import type { EventEmitter } from 'node:events';
import type { Middleware } from 'koa';
import type { errors, KoaContextWithOIDC } from 'oidc-provider';
import { OWN_CLIENT_ID } from '../../oidc/clients/own-client.js';
import {
  isRoutine,
  noteRefusal,
  refusalNoted,
  refusedAddress,
  withoutSecrets,
} from '../../oidc/request/refusal-note.js';
import { refusalKeeper } from '../../tenants/client-refusals.js';
import type { Site } from '../../web/page/visit.js';
import type { ServerSettings } from '../settings/load.js';
import { basicCredentials } from './basic-secrets.js';

/** The provider's events for a refusal, and the name under which each endpoint is listed. */
const ENDPOINTS = {
  'authorization.error': 'authorization',
  'pushed_authorization_request.error': 'pushed authorization',
  'device_authorization.error': 'device authorization',
  'grant.error': 'token',
  'userinfo.error': 'userinfo',
  'introspection.error': 'introspection',
  'revocation.error': 'revocation',
  'end_session.error': 'sign-out',
  'registration_create.error': 'registration',
};

/** A device that asks whether its person is done yet has not been refused. */
const NO_REFUSAL = ['authorization_pending', 'slow_down'];

const MAX_CAUSE_LENGTH = 300;

/**
 * An ID that no client has is named, for its typo, unless it could be a secret in the wrong field.
 * A stored client's has 16 characters or more.
 */
function unknownClient({ clients }: ServerSettings, ctx: KoaContextWithOIDC): string | undefined {
  const id = ctx.oidc.params?.client_id ?? basicCredentials(ctx)?.id;
  if (typeof id !== 'string' || !/^[\w.%-]{1,15}$/.test(id)) return undefined;
  const plain = new URLSearchParams(`id=${id}`).get('id') ?? '';
  return clients.some(({ client_secret }) => client_secret === plain) ? undefined : plain;
}

function causeOf(
  settings: ServerSettings,
  ctx: KoaContextWithOIDC,
  error: errors.OIDCProviderError,
): string {
  // A parser's message quotes what it was given.
  const detail = error.cause instanceof SyntaxError ? undefined : error.error_detail;
  const subject = error.error === 'invalid_client' && !ctx.oidc.client;
  const named = subject ? unknownClient(settings, ctx) : refusedAddress(ctx, error);
  const parts = [error.error_description, detail, named && withoutSecrets(named)];
  return [...new Set(parts.filter(Boolean))].join(': ').slice(0, MAX_CAUSE_LENGTH);
}

/** Notes why the provider refuses a request, which it tells only its listeners. */
export function watchRefusals(settings: ServerSettings, provider: EventEmitter): void {
  for (const [event, endpoint] of Object.entries(ENDPOINTS)) {
    provider.on(event, (ctx: KoaContextWithOIDC, error: errors.OIDCProviderError) => {
      if (NO_REFUSAL.includes(error.error)) return;
      const cause = causeOf(settings, ctx, error);
      noteRefusal(ctx, { client: ctx.oidc.client?.clientId, endpoint, error: error.error, cause });
    });
  }
}

/** For the client's page. It goes before the plugin's pages, which refuse people too. */
export function keepRefusals(site: () => Site): Middleware {
  let keep: ReturnType<typeof refusalKeeper> | undefined;
  return async (ctx, next) => {
    await next();
    const note = refusalNoted(ctx);
    if (!note?.client || note.client === OWN_CLIENT_ID || isRoutine(note)) return;
    keep ??= refusalKeeper(site().core);
    await keep(note.client, note);
  };
}
