import type { KoaContextWithOIDC } from 'oidc-provider';

export interface DeviceForm {
  action: string;
  /** For the field `xsrf`. The others are `user_code`, and `confirm` or `abort`. */
  xsrf: string;
}

/** What the forms that the provider offers are made of. */
export function deviceForm({ oidc }: KoaContextWithOIDC): DeviceForm {
  return { action: oidc.urlFor('code_verification'), xsrf: String(oidc.session?.state?.secret) };
}

/**
 * After an error the provider gives the session a new `xsrf`, and then fails to store one that has
 * no `exp` yet. This takes the change back, and says that no form would work in this browser.
 */
export function dropUnstoredSession({ oidc: { session } }: KoaContextWithOIDC): boolean {
  if (!session || typeof session.exp === 'number') return false;
  Object.assign(session, { touched: false });
  return true;
}

/** The device's own request, once its code has been found. */
export function deviceRequest({ oidc }: KoaContextWithOIDC): Record<string, unknown> {
  return oidc.entities.DeviceCode?.params ?? {};
}

/** `expiresWithSession` gets a device's code once it has its grant, and just before it is stored. */
export function moveToGrant(code: { grantId?: string }, grantId: string): void {
  code.grantId = grantId;
}

const PROBLEMS = {
  NoCodeError: 'missing',
  NotFoundError: 'unknown',
  ExpiredError: 'expired',
  AlreadyUsedError: 'used',
  AbortedError: 'denied',
} as const;

export type UserCodeProblem = (typeof PROBLEMS)[keyof typeof PROBLEMS];

/** These classes are not exported. An `access_denied` of a later step is `denied`, as its `cause`. */
export function userCodeProblem({ name }: Error): UserCodeProblem | undefined {
  return Object.entries(PROBLEMS).find(([known]) => known === name)?.[1];
}
