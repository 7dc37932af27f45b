import type { Context } from 'koa';
import type Provider from 'oidc-provider';
import type { Interaction, Session } from 'oidc-provider';

/** `Session.get` reads the cookie on any route. Without one it gives a session with no account. */
export function browserSession(provider: Provider, ctx: Context): Promise<Session> {
  return provider.Session.get(ctx);
}

/** `Session.find` takes the ID under which the adapter was given the session. */
export function findSession(provider: Provider, id: string): Promise<Session | undefined> {
  return provider.Session.find(id);
}

/** An interaction knows its session by a `uid`, which outlasts the session's ID. */
export function sessionOf(
  provider: Provider,
  { session }: Interaction,
): Promise<Session | undefined> {
  return session?.uid ? provider.Session.findByUid(session.uid) : Promise.resolve(undefined);
}

/** `persist` stores a changed session, and leaves its ID and its expiry as they are. */
export async function saveSession(session: Session): Promise<void> {
  await session.persist();
}

/** `destroy` removes the session alone: its grants stay, and the object can still be read. */
export function destroySession(session: Session): Promise<void> {
  return session.destroy();
}

/** `authorizationFor` names a client's grant, and marks one that has `offline_access`. */
export function grantIn(
  session: Session,
  clientId: string,
): { grantId?: string; persistsLogout?: boolean } {
  return session.authorizationFor(clientId);
}
