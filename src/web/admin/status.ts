import type { Refusal } from '../../outcomes/outcome.js';

const STATUS: Record<string, number> = {
  'operator-only': 403,
  'not-an-admin': 403,
  'not-by-token': 403,
  'not-yourself': 403,
  'only-operator-vouches': 403,
  'token-lapsed': 403,
  'sign-in-again': 403,
  'suspended-by-operator': 403,
  'not-a-member': 404,
  'accounts-in-directory': 409,
  'changed-meanwhile': 409,
  'client-changed-meanwhile': 409,
  'client-has-no-secret': 409,
  'client-id-taken': 409,
  'client-in-settings': 409,
  'client-registered-itself': 409,
  'email-taken': 409,
  'group-name-taken': 409,
  'groups-do-not-fit': 409,
  'too-many-groups': 409,
  'last-admin': 409,
  'link-needs-operator': 409,
  'link-needs-second-proof': 409,
  'link-not-needed': 409,
  'login-of-former-member': 409,
  'not-on-hold': 409,
  'owner-must-accept': 409,
  'too-many-mails': 429,
  'lift-suspension-first': 409,
  'locks-you-out': 409,
  'login-in-use': 409,
  'slug-taken': 409,
  'tenant-in-client-rules': 409,
  'tenant-in-settings': 409,
};

export function statusOf({ reason }: Refusal): number {
  return STATUS[reason] ?? (reason.startsWith('no-such-') ? 404 : 400);
}
