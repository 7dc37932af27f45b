import { DAY, MINUTE } from '../../../src/runtime/clock.js';
import { Browser } from '../browsing/browser.js';
import { recover } from '../browsing/recovery.js';
import { Sitting } from '../browsing/sitting.js';
import { holdToFigure } from '../checks/true-figure.js';
import { agree, ONE_RULE, RIGHTS_END, TENANTS_WORD } from '../principles.js';
import { type Foothold, isManagedBy, takeWord } from '../rules/accounts.js';
import { isOpen, type Link, linkStands } from '../rules/rights.js';
import { hasMoreThanPassword, type Kind } from '../rules/secrets.js';
import { recovers } from '../rules/ways-in.js';
import { type Action, adminAction, brought, isMember, type Scene } from './action.js';

const newest = ({ world, account, cast }: Scene) =>
  world.links.findLast((link) => link.account === account && link.tenant.name === cast.tenant);

const standsAlone = ({ issuer, account, tenant }: Pick<Link, 'issuer' | 'account' | 'tenant'>) =>
  issuer === 'operator' || isManagedBy(account, tenant);

/** Only these are a second proof beside a link. */
const isPossessed = (kind: Kind) => kind !== 'password' && kind !== 'passkey';

export const issueLink = adminAction({
  says: ({ by, person, tenant }) => `${by} issues a recovery link for ${person} in ${tenant}`,
  when: isMember,
  request: ({ account: { id } }) => ({
    api: `POST /members/${id}/recovery-link`,
    form: `/members/${id}/recovery-link`,
  }),
  forbidden({ by, account, tenant }) {
    if (by === account || account.suspendedBy || account.seats.get(tenant).suspended) return true;
    const couldWork = !account.operator && hasMoreThanPassword(account.secrets);
    return !standsAlone({ issuer: by, account, tenant }) && !couldWork;
  },
  async record({ world, tenant, account, by }, { secret: url }) {
    const [id, issuedAt] = [await world.newIdIn(tenant, 'recovery-links'), Date.now()];
    world.links.push({ id, url, tenant, account, issuer: by, issuedAt, expiresAt: issuedAt + DAY });
  },
});

export const withdrawLink = adminAction({
  says: ({ by, person, tenant }) => `${by} withdraws the newest link for ${person} in ${tenant}`,
  when: (scene) => newest(scene) && isOpen(newest(scene)),
  request: (scene) => ({
    api: `DELETE /recovery-links/${newest(scene).id}`,
    form: `/recovery-links/${newest(scene).id}/revoke`,
  }),
  record: (scene) => Object.assign(newest(scene), { gone: true }),
});

/** Spends the link, and leaves a browser waiting on the recovery page. */
async function open(link: Link) {
  const browser = await new Browser().open(link.url);
  const opens = browser.status === 200;
  agree(RIGHTS_END, { allowed: linkStands(link) && !link.opened, happened: opens }, 'the link');
  if (!opens) return isOpen(link) && !link.opened ? 'void' : 'gone';
  await browser.press('Continue');
  Object.assign(link, { opened: true, waiting: browser, expiresAt: Date.now() + 30 * MINUTE });
  return 'done';
}

export const openLink: Action = {
  says: ({ person, tenant }) =>
    `someone opens the newest link of ${tenant} for ${person}, and waits`,
  when: newest,
  run: (scene) => open(newest(scene)),
};

/** Admins who keep a link have talked the owner out of the other proof, for this one time. */
async function finishRecovery(scene: Scene, link: Link, browser: Browser) {
  const { world, account, kept, binds } = scene;
  const { tenant, issuer } = link;
  const [stands, alone] = [linkStands(link), standsAlone(link)];
  const possessed = brought(scene).filter(({ kind }) => isPossessed(kind));
  const brings = alone ? [] : possessed.slice(0, 1);
  const proof = stands ? (alone ? 'alone' : 'one-of-two') : undefined;
  const allowed = !account.suspendedBy && recovers(account, brings, proof).includes(binds);
  const onTenantsWord = issuer !== 'operator' && !recovers(account, brings).includes(binds);

  const foothold: Foothold = { tenant, browser, secrets: [], confirmedBy: new Set() };
  const holder = kept && onTenantsWord ? foothold : account.owner;
  const bound = await recover(new Sitting(world, account, { holder, browser, brings }), binds);
  agree(stands ? TENANTS_WORD : RIGHTS_END, { allowed, happened: bound }, 'that recovery');
  if (!bound) return stands ? 'too few proofs' : 'void once opened';

  link.gone = true;
  if (holder === foothold) account.footholds.push(foothold);
  if (onTenantsWord) takeWord(account, tenant);
  return onTenantsWord && account.seats.size > 1 ? 'others on hold' : 'done';
}

export const useLink: Action = {
  says: ({ person, tenant, kept, brings, binds }) =>
    `${kept ? `an admin of ${tenant}` : person} uses the newest link of ${tenant} for ${person}` +
    ` to bind a ${binds}, with ${brings.filter(isPossessed).join(' or ') || 'no other proof'}`,
  when: newest,
  async run(scene) {
    const link = newest(scene);
    // Nobody goes on with a recovery that could expire half-way.
    const waits = link.waiting && Date.now() + 5 * MINUTE < link.expiresAt;
    const opened = waits ? 'done' : await open(link);
    if (opened !== 'done') return opened;
    const browser = await link.waiting.open(link.waiting.url);
    link.waiting = undefined;
    return finishRecovery(scene, link, browser);
  },
};

export const recoverUnaided: Action = {
  says: ({ person, brings, binds }) =>
    `${person} recovers with ${brings.join(' and ')}, to bind a ${binds}`,
  when: (scene) => scene.account && brought(scene).length > 0,
  async run(scene) {
    const { world, account, binds } = scene;
    const brings = brought(scene).filter(({ kind }) => kind !== 'passkey');
    const allowed = !account.suspendedBy && recovers(account, brings).includes(binds);
    const sitting = new Sitting(world, account, { browser: new Browser(), brings });
    await sitting.open('/account');
    await sitting.browser.press("Can't sign in?");
    await sitting.browser.press('Continue', { login: account.login });
    const bound = await recover(sitting, binds);
    if (bound && binds === 'passkey') {
      for (const tenant of account.seats.keys()) holdToFigure(account, tenant, brings);
    }
    agree(ONE_RULE, { allowed, happened: bound }, 'that recovery');
    return bound ? 'done' : 'too few proofs';
  },
};
