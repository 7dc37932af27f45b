import type { Account } from '../../accounts/account.js';
import { managesEmail } from '../../accounts/changes/email.js';
import { rememberedBrowsers } from '../../accounts/sign-in/remembered-browsers.js';
import { switchedOff } from '../../accounts/sign-in/throttle.js';
import { livingProofs } from '../../accounts/standing.js';
import type { StoredKey } from '../../factors/stored.js';
import { keyId } from '../../factors/webauthn/key-factor.js';
import { sessionProofs } from '../../oidc/authorization/authorization-check.js';
import { sessionSignIn } from '../../oidc/internals/kept-proofs.js';
import { findClient, grantsOf, sessionsOf } from '../../oidc/sessions/sessions.js';
import { changeRefusal } from '../../policy/changes.js';
import { has } from '../../policy/factors.js';
import { administers } from '../../policy/rights.js';
import { nextDeadline } from '../../policy/rules.js';
import { advise, weakestWayIntoAccount } from '../../policy/weakest-way-in.js';
import { SECOND } from '../../runtime/clock.js';
import { digest } from '../../secrets/tokens.js';
import type { StoredEvent } from '../../store/store.js';
import { browserName } from '../page/browser-name.js';
import { eventText } from '../page/event-text.js';
import { type Message, render } from '../page/respond.js';
import { query } from '../page/visit.js';
import { appName } from '../page/way-back.js';
import type { SignedIn } from './signed-in.js';

const RECENT_EVENTS = 10;
const APP_EVENTS = ['sign-in', 'single-sign-on', 'access-refused'];

function cards({ keys }: Account, method: StoredKey['method']): object[] {
  return keys.filter((key) => key.method === method).map((key) => ({ ...key, id: keyId(key.id) }));
}

/** WebAuthn's Signal API, so that password managers drop removed passkeys and show the right name. */
function signals({ core, account }: SignedIn): object[] {
  const handles = new Set([
    account.userHandle,
    ...account.keys.flatMap((key) => key.userHandle || []),
  ]);
  const user = { userName: account.login, userDisplayName: account.name ?? account.login };
  const allAcceptedCredentialIDs = account.keys.map(({ id }) => id);
  return [...handles].filter(Boolean).flatMap((userID) => [
    { signalName: 'allAcceptedCredentials', rpID: core.rp.id, userID, allAcceptedCredentialIDs },
    { signalName: 'currentUserDetails', rpID: core.rp.id, userID, ...user },
  ]);
}

async function browsers(member: SignedIn): Promise<object[]> {
  const { account, language } = member;
  const sessions = await sessionsOf(member, account.id);
  return sessions
    .filter((session) => livingProofs(account, sessionProofs(session)).length > 0)
    .map((session) => ({
      id: digest(session.uid),
      current: session.uid === member.session.uid,
      name: browserName(language, sessionSignIn(session)?.userAgent),
      address: sessionSignIn(session)?.address,
      at: (session.loginTs ?? session.iat) * SECOND,
    }))
    .sort((a, b) => Number(b.current) - Number(a.current) || b.at - a.at);
}

async function apps(member: SignedIn): Promise<object[]> {
  const grants = await grantsOf(member, member.account.id);
  const ids = [...new Set(grants.map(({ clientId }) => String(clientId)))].sort();
  return Promise.all(
    ids.map(async (id) => ({ id, name: appName(await findClient(member.provider, id)) ?? id })),
  );
}

/** Where an admin was is not the member's business. */
function whence({ language }: SignedIn, { actor, userAgent, address }: StoredEvent): string[] {
  return actor ? [actor] : [userAgent ? browserName(language, userAgent) : '', address ?? ''];
}

async function events(member: SignedIn): Promise<object[]> {
  const { core, account, language, provider } = member;
  const { items } = await core.store.events.list({ accountId: account.id, limit: RECENT_EVENTS });
  const signedInTo = ({ type, details }: StoredEvent): string =>
    APP_EVENTS.includes(type) ? String(details.client) : '';
  const ids = [...new Set(items.map(signedInTo))].filter(Boolean);
  const clients = await Promise.all(ids.map((id) => findClient(provider, id)));
  return items.map((event) => {
    const app = appName(clients[ids.indexOf(signedInTo(event))]);
    const from = [app, ...whence(member, event)].filter(Boolean).join(' · ');
    return { at: event.at, text: eventText(language, event), from };
  });
}

function weakest({ core, standing, language }: SignedIn): object {
  const { level, holdings } = weakestWayIntoAccount(standing);
  const things = language.list(holdings.map((holding) => language.t(`holding.${holding}`)));
  const advice = advise(standing, managesEmail(core));
  return { level, advice, sentence: language.t(`weakest.${things ? level : 'none'}`, { things }) };
}

export async function showOverview(member: SignedIn, message?: Message): Promise<void> {
  const { core, account, standing, language } = member;
  const deadline = nextDeadline(standing);
  const [signedInBrowsers, authorisedApps, recentEvents, off] = await Promise.all([
    browsers(member),
    apps(member),
    events(member),
    switchedOff(core, account),
  ]);
  const confirmed = ['passkey', 'security-key'].find((method) => method === query(member, 'add'));
  render(member, 'account/overview', {
    message: message ?? (confirmed ? { ok: true, notice: `confirmed-${confirmed}` } : undefined),
    confirmed,
    login: account.login,
    weakest: weakest(member),
    deadline: deadline && {
      ...deadline,
      asker: standing.places.find(({ tenant }) => tenant === deadline.requirement.tenant)?.name,
    },
    passkeys: cards(account, 'passkey'),
    securityKeys: cards(account, 'security-key'),
    appSince: account.totp?.createdAt,
    codesLeft: account.recoveryCodes?.hashes.length ?? 0,
    mayHaveCodes: !changeRefusal(standing, { action: 'add', method: 'recovery-code' }),
    hasPassword: has(standing.factors, 'password'),
    hostPassword: standing.hostPassword,
    off,
    email: managesEmail(core) && { verified: account.email, pending: account.pendingEmail },
    tenants: standing.places.map((place) => ({
      ...place,
      leavable: account.memberships.some(({ tenant }) => tenant === place.tenant),
    })),
    isAdmin:
      core.settings.adminConsole &&
      (account.operator || account.memberships.some(({ tenant }) => administers(account, tenant))),
    browsers: signedInBrowsers,
    remembered: rememberedBrowsers(core, account).map((browser) => ({
      ...browser,
      name: browserName(language, browser.userAgent),
    })),
    apps: authorisedApps,
    events: recentEvents,
    mayDelete: !core.directory,
    signals: signals(member),
  });
}
