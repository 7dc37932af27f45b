import { errors, type KoaContextWithOIDC } from 'oidc-provider';

const MAX_ADDRESS_LENGTH = 300;

/** Why an app's request was refused, for its developer. It holds no secret, code or token. */
export interface RefusalNote {
  /** Absent unless the provider knows the client. */
  client?: string;
  /** Such as `token` or `authorization`. */
  endpoint: string;
  error: string;
  cause: string;
}

const notes = new WeakMap<object, RefusalNote>();

/** Leaves the note with the request. The ready server logs it, and shows it in the console. */
export function noteRefusal(ctx: object, note: RefusalNote): void {
  notes.set(ctx, note);
}

export function refusalNoted(ctx: object): RefusalNote | undefined {
  return notes.get(ctx);
}

/** An app that looks for a session with `prompt=none` expects this answer. */
export function isRoutine({ error }: RefusalNote): boolean {
  return error === 'login_required';
}

/** The address that the app asked to return to, if that is what was refused. */
export function refusedAddress({ oidc }: KoaContextWithOIDC, error: Error): string | undefined {
  const { redirect_uri: forSignIn, post_logout_redirect_uri: forSignOut } = oidc.params ?? {};
  const unregistered =
    error instanceof errors.InvalidRequest &&
    error.error_description?.startsWith('post_logout_redirect_uri');
  const address =
    error instanceof errors.InvalidRedirectUri ? forSignIn : unregistered && forSignOut;
  return typeof address === 'string' ? address.slice(0, MAX_ADDRESS_LENGTH) : undefined;
}

/** A query or a password in an address may be a secret. */
export function withoutSecrets(address: string): string {
  return address.replace(/([?#]).*/s, '$1…').replace(/\/\/[^/]*@/, '//…@');
}
