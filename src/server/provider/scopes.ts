import type Provider from 'oidc-provider';
import { type Client, errors, type KoaContextWithOIDC } from 'oidc-provider';
import { registeredItself } from '../../oidc/clients/client-settings.js';
import { beforeChecks, type Parameters } from '../../oidc/internals/ready-server/parameters.js';
import { noteRefusal } from '../../oidc/request/refusal-note.js';

// The provider keeps to the letter of OpenID Connect, and most apps do not. What it would drop or
// refuse is noted before its checks, and put right after them.

export const wordsOf = (text: unknown): string[] =>
  typeof text === 'string' ? text.split(' ').filter(Boolean) : [];

const mayAskFor = ({ scope }: Client, name: string): boolean =>
  scope === undefined || wordsOf(scope).includes(name);

/** The scopes of each authorization request, as the app sent them. */
const asked = new WeakMap<object, string[]>();

/** A plain OAuth client has no word for it, and expects a refresh token if it has the grant type. */
function getsOfflineAccess(client: Client, scopes: string[], { resource }: Parameters): boolean {
  // Such a client's refresh tokens end with the session, unless it also sends `prompt=consent`.
  if (client.refresh_in_session === true) return false;
  const implied = registeredItself(client) || (resource && !scopes.includes('openid'));
  const wanted = scopes.includes('offline_access') || Boolean(implied);
  return wanted && client.grantTypeAllowed('refresh_token') && mayAskFor(client, 'offline_access');
}

/** It runs after the hook that turns `audience` into `resource`. */
export function noteScopes(provider: Provider): void {
  beforeChecks(provider, (ctx, parameters) => {
    const { client, route } = ctx.oidc;
    if (!client || route === 'token' || !('scope' in parameters)) return;
    const scopes = wordsOf(parameters.scope);
    asked.set(ctx, scopes);
    // An API's challenge (RFC 9470) has the app send `acr_values`, which is refused without `openid`.
    if (parameters.resource && !scopes.includes('openid') && mayAskFor(client, 'openid')) {
      parameters.scope = ['openid', ...scopes].join(' ');
    }
  });
}

/** For `extraParams`, whose validators are the last of the provider's checks. */
export function settleScopes(ctx: KoaContextWithOIDC, scope: unknown, client: Client): void {
  const { params: parameters, route } = ctx.oidc;
  const original = asked.get(ctx);
  if (!parameters || !original) return;
  const scopes = new Set(wordsOf(scope));
  if (!original.includes('openid')) scopes.delete('openid');
  if (scopes.size === 0) {
    const problem = 'nothing known was asked for: send the scope openid, or an API as resource';
    throw new errors.InvalidScope(problem, original.join(' '));
  }
  if (getsOfflineAccess(client, original, parameters)) scopes.add('offline_access');
  parameters.scope = [...scopes].join(' ');
  if (original.includes('offline_access') && !client.grantTypeAllowed('refresh_token')) {
    // The request goes on, as the specification says, and the app never learns why it cannot refresh.
    const cause = "offline_access was left out: the client's grant_types lack refresh_token";
    const { clientId } = client;
    noteRefusal(ctx, {
      client: clientId,
      endpoint: 'authorization',
      error: 'scope_ignored',
      cause,
    });
  }

  // Anyone can register under any name, so an earlier consent may have been another program's.
  if (route === 'authorization' && registeredItself(client)) {
    parameters.prompt = [...new Set([...wordsOf(parameters.prompt), 'consent'])].join(' ');
  }
}
