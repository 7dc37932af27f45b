import type Provider from 'oidc-provider';
import type { Client, Grant, Session } from 'oidc-provider';
import type { SignOutScope } from '../../core/apps.js';
import type { Core } from '../../core/core.js';
import { loggable } from '../../runtime/logger.js';
import { clientRules } from '../clients/client-settings.js';
import { backchannelLogoutOf } from '../internals/client-model.js';
import { revokeGrant } from '../internals/grant-model.js';
import { clientIdsOf } from '../internals/kept-proofs.js';
import { destroySession, findSession, grantIn } from '../internals/session-model.js';

export interface Mounted {
  core: Core;
  provider: Provider;
}

export async function sessionsOf(
  { core, provider }: Mounted,
  accountId: string,
): Promise<Session[]> {
  const ids = await core.store.records.idsOfAccount('Session', accountId);
  const found = await Promise.all(ids.map((id) => findSession(provider, id)));
  return found.flatMap((session) => (session?.accountId === accountId ? [session] : []));
}

export async function grantsOf({ core, provider }: Mounted, accountId: string): Promise<Grant[]> {
  const ids = await core.store.records.idsOfAccount('Grant', accountId);
  const found = await Promise.all(ids.map((id) => provider.Grant.find(id)));
  return found.flatMap((grant) => grant ?? []);
}

/** A client that has become invalid must not keep anyone signed in. */
export function findClient(provider: Provider, id: string): Promise<Client | undefined> {
  return provider.Client.find(id).catch((error) => {
    if (error?.error === 'invalid_client_metadata') return undefined;
    throw error;
  });
}

/** OpenID Connect Back-Channel Logout 1.0. An app that does not answer holds up only who waits. */
async function tellApp(
  { core, provider }: Mounted,
  session: Session,
  clientId: string,
  wait = false,
): Promise<void> {
  const logout = backchannelLogoutOf(await findClient(provider, clientId), session);
  if (!logout) return;
  const told = logout().catch((error: unknown) => {
    core.logger.warn({ ...loggable(error), clientId }, 'an app missed its back-channel logout');
  });
  if (wait) await told;
  else core.background.run('back-channel logout', () => told);
}

export interface Ending {
  /** Spares the grants with `offline_access`, as an ordinary sign-out does. */
  keepOffline?: boolean;
  /** For a browser that goes back to an app, which should know by then. */
  waitForApps?: boolean;
}

export async function endSession(
  mounted: Mounted,
  session: Session,
  { keepOffline, waitForApps }: Ending = {},
): Promise<void> {
  await destroySession(session);
  await Promise.all(
    clientIdsOf(session).map(async (clientId) => {
      const { grantId, persistsLogout } = grantIn(session, clientId);
      if (grantId && !(keepOffline && persistsLogout)) await revokeGrant(mounted.provider, grantId);
      await tellApp(mounted, session, clientId, waitForApps);
    }),
  );
}

type Choice = (clientId: string) => boolean | Promise<boolean>;

/** Takes the chosen apps' tokens away, in every browser, and leaves the sessions. */
export async function revokeApps(
  mounted: Mounted,
  accountId: string,
  chosen: Choice,
  told: Choice = chosen,
): Promise<void> {
  for (const { clientId, jti } of await grantsOf(mounted, accountId)) {
    if (await chosen(String(clientId))) await revokeGrant(mounted.provider, jti);
  }
  for (const session of await sessionsOf(mounted, accountId)) {
    for (const clientId of clientIdsOf(session)) {
      if (await told(clientId)) await tellApp(mounted, session, clientId);
    }
  }
}

export async function endSessions(
  mounted: Mounted,
  accountId: string,
  { tenant, keepSession }: SignOutScope = {},
): Promise<void> {
  if (tenant !== undefined) {
    const tenantOf = async (clientId: string) =>
      clientRules(await findClient(mounted.provider, clientId)).tenant;
    // An app that all tenants share keeps its tokens, but what it knows of this tenant is stale.
    return revokeApps(
      mounted,
      accountId,
      async (clientId) => (await tenantOf(clientId)) === tenant,
      async (clientId) => [tenant, undefined].includes(await tenantOf(clientId)),
    );
  }
  await revokeApps(mounted, accountId, () => true);
  const sessions = await sessionsOf(mounted, accountId);
  await Promise.all(
    sessions.map((session) => session.uid === keepSession || destroySession(session)),
  );
}
