import { decodeJwt } from 'jose';
import { MFA, MUST_ENROL, SINGLE } from '../../support/outcomes.js';
import { type Collect, entersSilently, knock } from '../browsing/app-doors.js';
import { Browser } from '../browsing/browser.js';
import { metadataOf } from '../browsing/clients.js';
import { signIn as answerSignIn } from '../browsing/sign-in.js';
import { Sitting } from '../browsing/sitting.js';
import { checkNewTokens, tryEveryDoor } from '../checks/one-rule.js';
import { holdToDeviceFigure, holdToFigure } from '../checks/true-figure.js';
import { agree, holdEqual, ONE_RULE } from '../principles.js';
import { isActiveIn, unseat } from '../rules/accounts.js';
import type { Door } from '../rules/apps.js';
import { levelOf } from '../rules/secrets.js';
import { opens, sessionAdmits } from '../rules/sign-ins.js';
import type { Cast } from '../stories/cast.js';
import { type Action, brought, isMember, type Scene } from './action.js';

const ACR = { single: SINGLE, mfa: MFA, phr: 'phr' };

function appInWords({ shared, gated, tenant }: Cast) {
  const kind = gated ? 'gated' : 'open';
  return shared ? `the shared ${kind} app` : `the ${kind} app of ${tenant}`;
}

const doorInWords = (cast: Cast) =>
  appInWords(cast) +
  (cast.device ? ' on a device' : '') +
  (cast.api ? ` for the API of level ${cast.api}` : '');

function doorOf({ world, tenant, shared, gated, device, api }: Scene): Door {
  return { app: (shared ? world : tenant).apps[gated ? 'gated' : 'open'], device, api };
}

const isOffered = ({ app, device }: Door) => !device || app.takesDevices === true;

/** Names an outcome after the one thing without which the model would let them in, if there is one. */
function refusalAt(door: Door, admits: (door: Door) => boolean) {
  const without = {
    'device forbidden': { device: false },
    'below the API': { api: undefined },
    'in no allowed group': { app: { ...door.app, allowedGroups: undefined } },
  };
  return Object.keys(without).find((why) => admits({ ...door, ...without[why] }));
}

const bringsAny = (scene: Scene) => scene.account && brought(scene).length > 0;

interface Attempt {
  door: Door;
  sitting: Sitting;
  collect: Collect;
}

async function startSignIn(scene: Scene, door: Door): Promise<Attempt | undefined> {
  const { world, account } = scene;
  const browser = new Browser();
  const collect = await knock(browser, door);
  agree(ONE_RULE, { allowed: isOffered(door), happened: Boolean(collect) }, 'asking for a code');
  if (!collect) return undefined;
  const sitting = new Sitting(world, account, { browser, brings: brought(scene) });
  await answerSignIn(sitting);
  return { door, sitting, collect };
}

async function judgeSignIn(scene: Scene, { door, sitting, collect }: Attempt) {
  const { world, account, browser, used } = sitting;
  const { tenant } = door.app;
  const [tokens, at] = [await collect(), Date.now()];
  // Whoever is asked to enrol is as good as in.
  const enrols = browser.title === MUST_ENROL;
  if (tenant && isActiveIn(account, tenant) && (tokens || enrols)) {
    holdToFigure(account, tenant, used);
  }
  const admits = (one: Door) => opens(one, account, tokens ? used : brought(scene), at);
  agree(ONE_RULE, { allowed: admits(door), happened: Boolean(tokens) }, 'that sign-in');
  if (!tokens) return refusalAt(door, admits) ?? (enrols ? 'must enrol' : 'refused');

  if (door.device) holdToDeviceFigure(account, door.app);
  holdEqual(ONE_RULE, decodeJwt(tokens.id_token).acr, ACR[levelOf(used)], 'the acr');
  world.signIns.push({ account, door, used, at, browser, tokens });
  checkNewTokens(world.signIns.at(-1));
  return 'done';
}

export const setDeviceGrant: Action = {
  says: (cast) =>
    `the operator turns the device flow ${cast.takesDevices ? 'on' : 'off'} for ${appInWords(cast)}`,
  async run(scene) {
    const app = Object.assign(doorOf(scene).app, { takesDevices: scene.takesDevices });
    await scene.world.asOperator('PUT', `/clients/${app.id}`, metadataOf(scene.world, app));
    return 'done';
  },
};

export const signIn: Action = {
  says: (cast) =>
    `${cast.person} signs in to ${doorInWords(cast)}, with ${cast.brings.join(' and ')}`,
  when: bringsAny,
  async run(scene) {
    const attempt = await startSignIn(scene, doorOf(scene));
    return attempt ? judgeSignIn(scene, attempt) : 'no device flow';
  },
};

export const signInByLeaving: Action = {
  says: ({ person, tenant, brings }) =>
    `${person} signs in to the open app of ${tenant} with ${brings.join(' and ')},` +
    ' and leaves any other tenant that is in the way',
  when: (scene) => isMember(scene) && bringsAny(scene),
  async run(scene) {
    const { world, account, tenant } = scene;
    const attempt = await startSignIn(scene, { app: tenant.apps.open });
    const first = attempt.sitting;
    const other = [...account.seats.keys()].find(
      (one) => one !== tenant && first.sees(`Leave ${one.name}`),
    );
    if (!other) return judgeSignIn(scene, attempt);

    await first.browser.press(`Leave ${other.name}`);
    await answerSignIn(first);
    const { status } = await world.server.api(
      'GET',
      `/tenants/${other.slug}/members/${account.id}`,
    );
    if (status === 200) return 'cannot leave';
    unseat(account, other, 'left');
    return `left, and then ${await judgeSignIn(scene, attempt)}`;
  },
};

const newest = ({ world, account }: Scene) =>
  world.signIns.findLast((signIn) => signIn.account === account);

export const singleSignOn: Action = {
  says: (cast) => `the browser of ${cast.person}'s last sign-in opens ${doorInWords(cast)}`,
  when: newest,
  async run(scene) {
    const [last, door] = [newest(scene), doorOf(scene)];
    const entered = await entersSilently(last.browser, door);
    const admits = (one: Door) => sessionAdmits(last, one);
    const allowed = isOffered(door) && admits(door);
    agree(ONE_RULE, { allowed, happened: entered }, 'single sign-on');
    if (!isOffered(door)) return 'no device flow';
    if (entered && door.device) holdToDeviceFigure(last.account, door.app);
    return entered ? 'done' : (refusalAt(door, admits) ?? 'refused');
  },
};

export const useTokens: Action = {
  says: ({ person }) =>
    `the app of ${person}'s last sign-in introspects, asks userinfo and refreshes`,
  when: newest,
  run: async (scene) => ((await tryEveryDoor(scene.world, newest(scene))) ? 'done' : 'refused'),
};
