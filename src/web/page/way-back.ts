import type { Client } from 'oidc-provider';
import { APP_COOKIE } from '../../oidc/authorization/interactions.js';
import { homeOf } from '../../oidc/clients/client-settings.js';
import { OWN_CLIENT_ID } from '../../oidc/clients/own-client.js';
import { readCookie } from '../../oidc/request/cookies.js';
import { findClient } from '../../oidc/sessions/sessions.js';
import { renderProblem } from './respond.js';
import type { Visit } from './visit.js';

export function appName(client: Client | undefined): string | undefined {
  if (client?.clientId === OWN_CLIENT_ID) return undefined;
  return client?.clientName ?? client?.clientId;
}

function lastAppId({ ctx }: Visit): string {
  return new URLSearchParams(`id=${readCookie(ctx, APP_COOKIE) ?? ''}`).get('id') ?? '';
}

/** For an interaction that is over: after the back button, a reload, or an hour away. */
export async function renderExpired(visit: Visit): Promise<void> {
  const { core, provider, language } = visit;
  const client = await findClient(provider, lastAppId(visit));
  const [app, home] = [appName(client), client && homeOf(client)];
  const link =
    app && home
      ? { href: home, label: language.t('action.back-to', { app }) }
      : { href: `${core.place.pages}/account`, label: language.t('action.to-account') };
  renderProblem(visit, 410, 'expired', link);
}
