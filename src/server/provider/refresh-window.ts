import type Provider from 'oidc-provider';
import { recordRefusal } from '../../accounts/notices.js';
import { type Core, withCaller } from '../../core/core.js';
import { clientRules } from '../../oidc/clients/client-settings.js';
import { rotateAsOneChain } from '../../oidc/internals/ready-server/refresh-rotation.js';
import { callerOf } from '../../oidc/request/caller.js';
import { requestAccount } from '../../oidc/request/request-account.js';
import { SECOND } from '../../runtime/clock.js';

/**
 * Two tabs that refresh at once are no theft. Within the window both get the same new token, which
 * any node derives from the old one, so there is still one chain and a late reuse still shows.
 */
export function allowRepeatedRefresh(core: Core, provider: Provider, seconds: number): void {
  const { store, keyring, clock } = core;
  rotateAsOneChain(provider, {
    successorsOf: (id) =>
      keyring.signatures('refresh-token', id).map((mac) => mac.toString('base64url')),
    async mayRepeat(id) {
      if (seconds === 0) return false;
      const firstUse = (await store.records.get('RefreshToken', id))?.consumedAt;
      return firstUse !== undefined && clock() < firstUse + seconds * SECOND;
    },
    async onReuse({ accountId }, ctx) {
      const { client } = ctx.oidc;
      const loaded = await requestAccount(core, ctx, accountId);
      if (!loaded || !client) return;
      const door = { client: client.clientId, tenant: clientRules(client).tenant };
      const recorder = withCaller(core, callerOf(ctx));
      await recordRefusal(recorder, loaded.account, door, 'token-reused', 'token');
    },
  });
}
