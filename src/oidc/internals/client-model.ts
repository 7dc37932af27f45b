import type Provider from 'oidc-provider';
import type { Adapter, Client, ClientMetadata, Session } from 'oidc-provider';

/** `Client.adapter` is the very object that the configuration's `adapter` made for clients. */
export function clientAdapter(provider: Provider): Adapter {
  return Reflect.get(provider.Client, 'adapter');
}

/** `Client.validate` rejects bad metadata with one of the provider's errors, and stores nothing. */
export async function validateClient(provider: Provider, metadata: ClientMetadata): Promise<void> {
  await provider.Client.validate(metadata);
}

/** `Client` can be constructed from metadata alone, and that registers nothing. */
export function draftClient(provider: Provider, metadata: ClientMetadata): Client {
  return Reflect.construct(provider.Client, [metadata]);
}

/** `metadata()` has what the provider knows, under the names given, and drops all else. */
export function knownMetadata(client: Client): ClientMetadata {
  return client.metadata();
}

/**
 * The provider forces these two on every client as it reads their metadata. It keeps one object for
 * each configured client and asks only that, so the change lasts.
 */
export function allowPlainRequests(client: Client): void {
  Object.assign(client, {
    requirePushedAuthorizationRequests: false,
    requireSignedRequestObject: false,
  });
}

/**
 * The call that tells a client of a session's end, if it wants to hear. `backchannelLogout` takes
 * the account and the `sid` that the session holds for that client, and rejects if the app fails.
 */
export function backchannelLogoutOf(
  client: Client | undefined,
  session: Session,
): (() => Promise<void>) | undefined {
  const logout = client?.backchannelLogout;
  if (!client?.backchannelLogoutUri || typeof logout !== 'function') return undefined;
  const sid = session.sidFor(client.clientId);
  return () => logout.call(client, session.accountId, sid);
}
