import type {
  AdapterPayload,
  ClaimsParameter,
  InteractionResults,
  KoaContextWithOIDC,
  Session,
} from 'oidc-provider';
import Provider from 'oidc-provider';
import type { Demand, Shown } from '../../accounts/sign-in/decision.js';
import type { Evidence } from '../../policy/factors.js';
import type { Level } from '../../policy/levels.js';
import { presented } from './sign-in-claims.js';

// Proofs travel inside the provider's own models, in members that it stores without reading. That
// costs no round trip, and works with a host's adapter. Only this file knows where they are.

/** A member of the session itself, since hosts take every key of `authorizations` for a client. */
const IN_SESSION = 'passkeys';

/** Where 0.1 kept the same, under `authorizations`. */
const AMONG_CLIENTS = 'oidc-passkeys:sign-in';

/** In `claims`, which passes from a code to its refresh tokens. Clients may not send it. */
export const IN_CLAIMS = 'oidc-passkeys:proofs';

export interface SessionSignIn {
  proofs: Evidence[];
  address?: string;
  userAgent?: string;
  /** The `ui_locales` of the last request that had any. */
  locales?: string;
}

/** Of a session, or of the payload that an adapter has for it. */
export function sessionSignIn(session: Session | AdapterPayload): SessionSignIn | undefined {
  return Reflect.get(session, IN_SESSION) ?? session.authorizations?.[AMONG_CLIENTS];
}

/** The provider notices an assignment to the session, and not a change inside one of its members. */
export function keepInSession(session: Session | AdapterPayload, signIn: SessionSignIn): void {
  Object.assign(session, { [IN_SESSION]: signIn });
}

type SessionModel = {
  instantiate(payload?: AdapterPayload): Session;
  prototype: Session & { getValueAndPayload(): Promise<{ payload: AdapterPayload }> };
};

/**
 * A session drops the members that it does not know, as it is made by `instantiate` and as
 * `getValueAndPayload` gives it to the adapter. Every entry in `authorizations` is made by
 * `authorizationFor`, and the client `unlisted` gets none.
 */
export function keepInSessions(provider: Provider, unlisted: string): void {
  const model: SessionModel = Reflect.get(provider as object, 'Session');
  const { instantiate, prototype } = model;
  const { getValueAndPayload, authorizationFor } = prototype;
  model.instantiate = function (payload) {
    const session = instantiate.call(this, payload);
    const signIn = payload && sessionSignIn(payload);
    if (signIn) keepInSession(session, signIn);
    if (session.authorizations?.[AMONG_CLIENTS]) {
      const { [AMONG_CLIENTS]: _moved, [unlisted]: _ours, ...clients } = session.authorizations;
      session.authorizations = clients;
    }
    return session;
  };
  prototype.getValueAndPayload = async function () {
    const stored = await getValueAndPayload.call(this);
    const signIn = sessionSignIn(this);
    if (signIn) keepInSession(stored.payload, signIn);
    return stored;
  };
  prototype.authorizationFor = function (...asked) {
    return asked[0] === unlisted ? {} : authorizationFor.apply(this, asked);
  };
}

/** The clients that the session has signed in to. */
export function clientIdsOf(session: Session): string[] {
  return Object.keys(session.authorizations ?? {});
}

/** What a token was issued on. A later step-up in its session does not change it. */
export interface TokenSignIn {
  proofs: Evidence[];
  level: Level;
  remembered?: string;
  /** It came by the device flow. */
  device?: boolean;
}

export function tokenSignIn(claims: ClaimsParameter | undefined): TokenSignIn | undefined {
  return claims && Reflect.get(claims, IN_CLAIMS);
}

/** The request's parsed `claims` become its code's, with whatever a check has added. */
export function keepInTokens({ oidc }: KoaContextWithOIDC, signIn: TokenSignIn): void {
  Object.assign(oidc.claims, { [IN_CLAIMS]: signIn });
}

/** In `claims`, for a token whose own `scope` has only what its API knows. */
const GRANTED_SCOPE = 'oidc-passkeys:scope';

/**
 * The provider gives `claims` only to an access token that is for no resource. One for a resource
 * stores that member as well, if it has it by the time of `save`.
 */
export function keepInResourceTokens({ AccessToken }: Provider): void {
  const { save } = AccessToken.prototype;
  AccessToken.prototype.save = function () {
    const { oidc } = (this.resourceServer && Provider.ctx) || {};
    const source = oidc && presented(oidc);
    const signIn = tokenSignIn(source ? source.claims : oidc?.claims);
    if (signIn) {
      const scope = source && (oidc.params?.scope ?? source.scope);
      Object.assign(this, { claims: { [IN_CLAIMS]: signIn, [GRANTED_SCOPE]: scope } });
    }
    return save.call(this);
  };
}

/** What the app was granted with this token, the scopes of OpenID Connect included. */
export function grantedScopes(token: { claims?: ClaimsParameter; scope?: string }): Set<string> {
  const kept = token.claims && Reflect.get(token.claims, GRANTED_SCOPE);
  return new Set((kept ?? token.scope)?.split(' '));
}

/** The proofs given for one authorization request. A host's own `login` result has none. */
export interface Finished {
  proofs: Evidence[];
  byHost?: true;
}

type Login = NonNullable<InteractionResults['login']>;

export function finishedIn(login: Login | undefined): Finished | undefined {
  // A host's own result may have a member of this name, as from a row of its users.
  const kept = login?.passkeys as Finished | undefined;
  return Array.isArray(kept?.proofs) ? kept : undefined;
}

/** A `login` result reaches the checks whole, and the next interaction as they have left it. */
export function keepInLogin(login: Login, finished: Finished): Login {
  return Object.assign(login, { passkeys: finished });
}

/** What the provider's checks hand to the sign-in pages, in the prompt's details. */
export interface Handover {
  demand: Demand;
  /** The account that the browser's session is for. */
  known?: { accountId: string; shown: Shown; transient?: boolean };
}

export function handoverIn(details: Record<string, unknown>): Handover | undefined {
  return details.passkeys as Handover | undefined;
}
