import type { Configuration, Grant } from 'oidc-provider';
import { clientRules, isFromEarlierClient } from '../clients/client-settings.js';
import { OWN_CLIENT_ID } from '../clients/own-client.js';
import { type Permissions, requestedPermissions } from '../internals/authorization-request.js';
import { grantContents } from '../internals/grant-model.js';

/** Adds to a grant, and says whether that changed it. */
export function permit(grant: Grant, { scopes, claims, resources }: Permissions): boolean {
  const before = grantContents(grant);
  if (scopes.length > 0) grant.addOIDCScope(scopes.join(' '));
  if (claims.length > 0) grant.addOIDCClaims(claims);
  for (const [indicator, names] of Object.entries(resources)) {
    if (names.length > 0) grant.addResourceScope(indicator, names.join(' '));
  }
  return grantContents(grant) !== before;
}

type LoadGrant = NonNullable<Configuration['loadExistingGrant']>;

const sessionGrant: LoadGrant = ({ oidc }) => {
  const id =
    oidc.result?.consent?.grantId ?? oidc.session?.grantIdFor(String(oidc.client?.clientId));
  return id ? oidc.provider.Grant.find(id) : undefined;
};

/** A client with `skip_consent` is granted what it asks for, with no interaction. */
export function loadGrant(host: LoadGrant = sessionGrant): LoadGrant {
  return async (ctx) => {
    const { client, account, provider } = ctx.oidc;
    const own = client?.clientId === OWN_CLIENT_ID;
    const found = own ? undefined : await host(ctx);
    const existing = found && isFromEarlierClient(client, found) ? undefined : found;
    if (!clientRules(client).skipConsent) return existing;
    const grant =
      existing ?? new provider.Grant({ accountId: account?.accountId, clientId: client?.clientId });
    // Our own client gets no token, so its grant need not be stored.
    if (permit(grant, requestedPermissions(ctx)) && !own) await grant.save();
    return grant;
  };
}
