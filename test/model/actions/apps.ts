import { MFA, MUST_ENROL, SINGLE } from '../../support/outcomes.js';
import { entersSilently } from '../browsing/app-doors.js';
import { Browser } from '../browsing/browser.js';
import { signIn as answerSignIn, isAtApp } from '../browsing/sign-in.js';
import { Sitting } from '../browsing/sitting.js';
import { tryEveryDoor } from '../checks/one-rule.js';
import { holdToFigure } from '../checks/true-figure.js';
import { agree, holdEqual, ONE_RULE } from '../principles.js';
import { isActiveIn, unseat } from '../rules/accounts.js';
import { levelOf } from '../rules/secrets.js';
import { sessionAdmits } from '../rules/sign-ins.js';
import type { Tenant } from '../rules/tenants.js';
import { admits } from '../rules/ways-in.js';
import { type Action, brought, isMember, type Scene } from './action.js';

const ACR = { single: SINGLE, mfa: MFA, phr: 'phr' };

const appOf = ({ shared, tenant }) => (shared ? 'the shared app' : `the app of ${tenant}`);

const bringsAny = (scene: Scene) => scene.account && brought(scene).length > 0;

async function startSignIn(scene: Scene, tenant: Tenant | undefined) {
  const { world, account } = scene;
  const browser = await new Browser().visit((tenant ?? world.server).app, {
    scope: 'openid offline_access tenants',
    prompt: 'consent',
  });
  const sitting = new Sitting(world, account, { browser, brings: brought(scene) });
  await answerSignIn(sitting);
  return sitting;
}

async function judgeSignIn(scene: Scene, sitting: Sitting, tenant: Tenant | undefined) {
  const { world, account, browser, used } = sitting;
  const entered = isAtApp(sitting);
  // Whoever is asked to enrol is as good as in.
  const enrols = browser.title === MUST_ENROL;
  if (tenant && isActiveIn(account, tenant) && (entered || enrols)) {
    holdToFigure(account, tenant, used);
  }
  const allowed = admits(account, tenant, entered ? used : brought(scene));
  agree(ONE_RULE, { allowed, happened: entered }, 'that sign-in');
  if (!entered) return enrols ? 'must enrol' : 'refused';

  const tokens = await browser.tokens();
  holdEqual(ONE_RULE, tokens.claims().acr, ACR[levelOf(used)], 'the acr');
  world.signIns.push({ account, tenant, used, at: Date.now(), browser, tokens });
  return 'done';
}

export const signIn: Action = {
  says: (cast) => `${cast.person} signs in to ${appOf(cast)}, with ${cast.brings.join(' and ')}`,
  when: bringsAny,
  async run(scene) {
    const tenant = scene.shared ? undefined : scene.tenant;
    return judgeSignIn(scene, await startSignIn(scene, tenant), tenant);
  },
};

export const signInByLeaving: Action = {
  says: ({ person, tenant, brings }) =>
    `${person} signs in to the app of ${tenant} with ${brings.join(' and ')},` +
    ' and leaves any other tenant that is in the way',
  when: (scene) => isMember(scene) && bringsAny(scene),
  async run(scene) {
    const { world, account, tenant } = scene;
    const first = await startSignIn(scene, tenant);
    const other = [...account.seats.keys()].find(
      (one) => one !== tenant && first.sees(`Leave ${one.name}`),
    );
    if (!other) return judgeSignIn(scene, first, tenant);

    await first.browser.press(`Leave ${other.name}`);
    await answerSignIn(first);
    const { status } = await world.server.api(
      'GET',
      `/tenants/${other.slug}/members/${account.id}`,
    );
    if (status === 200) return 'cannot leave';
    unseat(account, other, 'left');
    return `left, and then ${await judgeSignIn(scene, first, tenant)}`;
  },
};

const newest = ({ world, account }: Scene) =>
  world.signIns.findLast((signIn) => signIn.account === account);

export const singleSignOn: Action = {
  says: (cast) => `the browser of ${cast.person}'s last sign-in opens ${appOf(cast)}`,
  when: newest,
  async run(scene) {
    const [last, tenant] = [newest(scene), scene.shared ? undefined : scene.tenant];
    const entered = await entersSilently(last.browser, (tenant ?? scene.world.server).app);
    agree(ONE_RULE, { allowed: sessionAdmits(last, tenant), happened: entered }, 'single sign-on');
    return entered ? 'done' : 'refused';
  },
};

export const useTokens: Action = {
  says: ({ person }) =>
    `the app of ${person}'s last sign-in introspects, asks userinfo and refreshes`,
  when: newest,
  run: async (scene) => ((await tryEveryDoor(scene.world, newest(scene))) ? 'done' : 'refused'),
};
