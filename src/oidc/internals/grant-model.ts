import type Provider from 'oidc-provider';
import type { Grant } from 'oidc-provider';

/** Text that changes only if a grant does: its scopes and claims are in `openid` and `resources`. */
export function grantContents(grant: Grant): string {
  return JSON.stringify([grant.openid, grant.resources]);
}

/** A grant can be removed through its model's `adapter`, and its tokens by `revokeByGrantId`. */
export async function revokeGrant(provider: Provider, grantId: string): Promise<void> {
  await Promise.all([
    provider.Grant.adapter.destroy(grantId),
    provider.AccessToken.revokeByGrantId(grantId),
    provider.RefreshToken.revokeByGrantId(grantId),
  ]);
}
