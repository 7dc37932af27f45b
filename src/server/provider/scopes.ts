import type Provider from 'oidc-provider';
import { type Client, errors, type KoaContextWithOIDC } from 'oidc-provider';
import { clientRules, registeredItself } from '../../oidc/clients/client-settings.js';
import { requestedPermissions } from '../../oidc/internals/authorization-request.js';
import {
  beforeChecks,
  type Parameters,
  postedFields,
} from '../../oidc/internals/ready-server/parameters.js';
import { noteRefusal } from '../../oidc/request/refusal-note.js';
import type { Api } from '../settings/apis.js';
import { hasOwnScheme } from './addresses.js';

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

/** RFC 8628 makes `scope` optional, and the provider takes no `prompt` from a device. */
function completeForDevice(ctx: KoaContextWithOIDC, parameters: Parameters): void {
  parameters.scope ??= 'openid';
  if (wordsOf(postedFields(ctx).prompt).includes('login')) parameters.max_age = '0';
}

/** It runs after the hook that turns `audience` into `resource`. */
export function noteScopes(provider: Provider): void {
  beforeChecks(provider, (ctx, parameters) => {
    const { client, route } = ctx.oidc;
    if (!client || route === 'token' || !('scope' in parameters)) return;
    if (route === 'device_authorization') completeForDevice(ctx, parameters);
    const scopes = wordsOf(parameters.scope);
    asked.set(ctx, scopes);
    // An API's challenge (RFC 9470) has the app send `acr_values`, which is refused without `openid`.
    if (parameters.resource && !scopes.includes('openid') && mayAskFor(client, 'openid')) {
      parameters.scope = ['openid', ...scopes].join(' ');
    }
  });
}

/** The request goes on without these, as the specifications say, and the app never learns why. */
function whyIgnored(client: Client, ignored: string[], apis: readonly Api[]): string | undefined {
  if (ignored.includes('offline_access') && !client.grantTypeAllowed('refresh_token')) {
    return "offline_access was left out: the client's grant_types lack refresh_token";
  }
  const scope = ignored.find((name) => apis.some(({ scopes }) => scopes.includes(name)));
  return (
    scope &&
    `${scope} was left out: its API is not named by resource or audience, or the client's scope lacks it`
  );
}

/** Anyone can register under a name, or claim a scheme, so an earlier consent may be another's. */
function needsNewConsent(client: Client, { redirect_uri }: Parameters): boolean {
  const installed = hasOwnScheme(String(redirect_uri)) && !clientRules(client).skipConsent;
  return installed || registeredItself(client);
}

type Validator = (ctx: KoaContextWithOIDC, value: unknown, client: Client) => void;

/** For `extraParams`, whose validators are the last of the provider's checks. */
export function settlingScopes(apis: readonly Api[]): Validator {
  return (ctx, _scope, client) => {
    const { params: parameters, route } = ctx.oidc;
    const original = asked.get(ctx);
    if (!parameters || !original) return;
    const known = requestedPermissions(ctx);
    const scopes = new Set([...known.scopes, ...Object.values(known.resources).flat()]);
    if (!original.includes('openid')) scopes.delete('openid');
    if (scopes.size === 0) {
      const problem = 'nothing known was asked for: send the scope openid, or an API as resource';
      throw new errors.InvalidScope(problem, original.join(' '));
    }
    if (getsOfflineAccess(client, original, parameters)) scopes.add('offline_access');
    parameters.scope = [...scopes].join(' ');
    if (route === 'authorization' && needsNewConsent(client, parameters)) {
      parameters.prompt = [...new Set([...wordsOf(parameters.prompt), 'consent'])].join(' ');
    }

    const cause = whyIgnored(
      client,
      original.filter((name) => !scopes.has(name)),
      apis,
    );
    const about = { client: client.clientId, endpoint: 'authorization', error: 'scope_ignored' };
    if (cause) noteRefusal(ctx, { ...about, cause });
  };
}
