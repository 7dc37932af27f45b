import type { Account } from '../../../accounts/account.js';
import { type Link, openAdminLink, readLink, spendLink } from '../../../accounts/links.js';
import { linkProof, PROOF_LIFE, type RecoveryLink } from '../../../accounts/recovery/recovery.js';
import { loadAccount } from '../../../oidc/request/request-account.js';
import { refuse } from '../../../outcomes/outcome.js';
import { digest } from '../../../secrets/tokens.js';
import { linkToken, renderDeadLink } from '../../links/links.js';
import { notice, redirect, render } from '../../page/respond.js';
import type { Handler, Routes } from '../../page/routes.js';
import { type Flow, inFlow, saveProgress } from '../flow/flow.js';
import { recoveryOf } from './recovery.js';

type Opened =
  | { link: Extract<Link, { purpose: 'claim-login' }>; account?: undefined }
  | { link: RecoveryLink; account: Account };

async function openLink({ core }: Flow, token: string): Promise<Opened | undefined> {
  const link = await readLink(core, token);
  if (!link || link.purpose === 'verify-email') return undefined;
  if (link.purpose === 'claim-login') return { link };
  const loaded = await loadAccount(core, link.accountId);
  const counts = loaded && (await linkProof(core, loaded.account, loaded.standing, link));
  return counts && { link, account: loaded.account };
}

function withLink(handler: (flow: Flow, opened: Opened, token: string) => unknown): Handler {
  return inFlow(async (flow) => {
    const token = linkToken(flow, 'link').peek() ?? '';
    const opened = await openLink(flow, token);
    if (opened) await handler(flow, opened, token);
    else renderDeadLink(flow);
  });
}

/** It names the account, so that nobody is led to put their passkey on a stranger's. */
function show(flow: Flow, { link, account }: Opened): void {
  render(flow, 'sign-in/link', {
    message: account?.suspended && refuse('suspended'),
    path: flow.path,
    claiming: !account,
    login: account ? account.login : link.address,
  });
}

/** A second link from the same sender proves nothing more, so it takes the place of the first. */
function keepLink(flow: Flow, account: Account, link: RecoveryLink, id?: string): void {
  const sender = (one: RecoveryLink): string =>
    one.purpose === 'admin-link' ? `admin:${one.tenant ?? ''}` : 'mail';
  const recovery = recoveryOf(flow, account);
  const others = recovery.links.filter((other) => sender(other) !== sender(link));
  recovery.links = [...others, { ...link, id, at: flow.core.clock() }];
}

async function use(flow: Flow, opened: Opened, token: string): Promise<void> {
  const { core, path } = flow;
  const { link, account } = opened;
  if (account?.suspended) return show(flow, opened);
  linkToken(flow, 'link').clear();
  const byAdmin = link.purpose === 'admin-link';
  const spent = byAdmin
    ? openAdminLink(core, token, core.clock() + PROOF_LIFE)
    : spendLink(core, token);
  if (!(await spent)) return renderDeadLink(flow);
  if (account) keepLink(flow, account, link, byAdmin ? digest(token) : undefined);
  else flow.progress.claimed = link.address;
  await saveProgress(flow);
  if (account) redirect(flow, `${path}/recover/steps`, notice('proof-accepted'));
  else redirect(flow, `${path}/sign-up`, notice('address-proved'));
}

/** A link is spent by the button on this page, which a mail scanner does not press. */
export function openedLinkRoutes(routes: Routes, prefix: string): void {
  routes.get(`${prefix}/link`, withLink(show));
  routes.post(`${prefix}/link`, withLink(use));
}
