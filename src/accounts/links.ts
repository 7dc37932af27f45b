import { type Core, type Linker, urlOf } from '../core/core.js';
import { mayMailLink, sendMail } from '../mail/send-mail.js';
import { DAY, HOUR, instant, MINUTE } from '../runtime/clock.js';
import { digest, randomToken } from '../secrets/tokens.js';
import { inBatches } from '../store/batches.js';
import type { DocumentIndex, Documents } from '../store/store.js';
import type { Issued } from './issuers.js';

type MailedLink =
  | { purpose: 'verify-email'; accountId: string; address: string }
  | { purpose: 'recovery-link'; accountId: string; address: string }
  /** Signing up with an address that someone else has taken as a login, without verifying it. */
  | { purpose: 'claim-login'; address: string };

interface AdminLink extends Omit<Issued, 'issuedAt'> {
  purpose: 'admin-link';
  accountId: string;
  /** The tenant through which the operator issued it. */
  listedIn?: string;
  /** It is spent, and a recovery under way counts it for as long as it is stored. */
  opened?: true;
}

/** The lists of admins' links, each sorted by account. */
export const LINK_GROUPS = {
  all: 'admin-links',
  of: (tenant: string): string => `admin-links:${tenant}`,
};

export type Link = (MailedLink | AdminLink) & { issuedAt: number };

const LIFE: Record<Link['purpose'], number> = {
  'verify-email': DAY,
  'recovery-link': 10 * MINUTE,
  'claim-login': HOUR,
  'admin-link': DAY,
};

export function linkDocuments({ store }: Pick<Core, 'store'>): Documents<Link> {
  return store.documents<Link>('links');
}

/** The same documents, for reading `LINK_GROUPS`, in which no other link is. */
export function adminLinkDocuments({ store }: Pick<Core, 'store'>): Documents<AdminLink & Link> {
  return store.documents<AdminLink & Link>('links');
}

export function expiryOf({ purpose, issuedAt }: Link): number {
  return Math.floor(issuedAt) + LIFE[purpose];
}

function indexOf(link: Link): DocumentIndex {
  const expiresAt = expiryOf(link);
  if (link.purpose !== 'admin-link') return { expiresAt };
  const tenant = link.tenant ?? link.listedIn;
  const groups = tenant === undefined ? [] : [LINK_GROUPS.of(tenant)];
  return { expiresAt, groups: [LINK_GROUPS.all, ...groups], sortKey: link.accountId };
}

/** The store keeps only the token's digest. */
export async function issueLink(
  core: Linker & Pick<Core, 'store' | 'clock'>,
  link: MailedLink | AdminLink,
): Promise<{ id: string; url: string; expiresAt: number }> {
  const token = randomToken();
  const [id, issued] = [digest(token), { ...link, issuedAt: instant(core.clock) }];
  await linkDocuments(core).write(id, 0, issued, indexOf(issued));
  return { id, url: urlOf(core, `/passkeys/link/${token}`), expiresAt: expiryOf(issued) };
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
  const link = (await linkDocuments(core).get(digest(token)))?.data;
  return link?.purpose === 'admin-link' && link.opened ? undefined : link;
}

/** Of any number of callers, one is told `true`. */
export function spendLink(core: Pick<Core, 'store'>, token: string): Promise<boolean> {
  return linkDocuments(core).remove(digest(token));
}

/** Spends an admin's link, but keeps it until `until`, so that it can still be seen and withdrawn. */
export async function openAdminLink(
  core: Pick<Core, 'store'>,
  token: string,
  until: number,
): Promise<boolean> {
  const documents = adminLinkDocuments(core);
  const stored = await documents.get(digest(token));
  if (!stored || stored.data.opened) return false;
  const { id, version, data } = stored;
  const index = { ...indexOf(data), expiresAt: until };
  return (await documents.write(id, version, { ...data, opened: true }, index)) === 'written';
}

export async function withdrawAdminLinks(
  core: Pick<Core, 'store'>,
  accountId: string,
): Promise<void> {
  const documents = adminLinkDocuments(core);
  const query = { group: LINK_GROUPS.all, prefix: accountId };
  for await (const batch of inBatches((range) => documents.list({ ...query, ...range }))) {
    const own = batch.filter(({ data }) => data.accountId === accountId);
    await Promise.all(own.map(({ id }) => documents.remove(id)));
  }
}
