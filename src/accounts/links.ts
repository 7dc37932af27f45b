import { type Core, urlOf } from '../core/core.js';
import { mayMailLink, sendMail } from '../mail/send-mail.js';
import { DAY, HOUR, MINUTE } from '../runtime/clock.js';
import { digest, randomToken } from '../secrets/tokens.js';
import type { Documents } from '../store/store.js';

type MailedLink =
  | { purpose: 'verify-email'; accountId: string; address: string }
  | { purpose: 'recovery-link'; accountId: string; address: string }
  /** Signing up with an address that someone else has taken as a login, without verifying it. */
  | { purpose: 'claim-login'; address: string };

/** Without a `tenant` it is the operator's. */
type AdminLink = { purpose: 'admin-link'; accountId: string; tenant?: string };

export type Link = (MailedLink | AdminLink) & { issuedAt: number };

const LIFE: Record<Link['purpose'], number> = {
  'verify-email': DAY,
  'recovery-link': 10 * MINUTE,
  'claim-login': HOUR,
  'admin-link': DAY,
};

function links({ store }: Pick<Core, 'store'>): Documents<Link> {
  return store.documents<Link>('links');
}

/** The store keeps only the token's digest. */
export async function issueLink(
  core: Pick<Core, 'settings' | 'store' | 'clock'>,
  link: MailedLink | AdminLink,
): Promise<{ url: string; expiresAt: number }> {
  const token = randomToken();
  const issuedAt = core.clock();
  const expiresAt = issuedAt + LIFE[link.purpose];
  await links(core).write(digest(token), 0, { ...link, issuedAt }, { expiresAt });
  return { url: urlOf(core, `/passkeys/link/${token}`), expiresAt };
}

/** False when the address has had its share of such links for the hour. */
export async function mailLink(core: Core, link: MailedLink, login: string): Promise<boolean> {
  const kind = { purpose: link.purpose, life: LIFE[link.purpose] };
  if (!core.deliver || !(await mayMailLink(core, link.address, kind))) return false;
  const { url } = await issueLink(core, link);
  sendMail(core, { kind: link.purpose, to: link.address, link: url, values: { login } });
  return true;
}

/** Opening a link only reads it, since a mail scanner may get there first. */
export async function readLink(
  core: Pick<Core, 'store'>,
  token: string,
): Promise<Link | undefined> {
  return (await links(core).get(digest(token)))?.data;
}

/** Of any number of callers, one is told `true`. */
export function spendLink(core: Pick<Core, 'store'>, token: string): Promise<boolean> {
  return links(core).remove(digest(token));
}
