import { totpCode } from '../../../src/testing/index.js';
import { signIn, whenSignedIn } from '../browsing/sign-in.js';
import { newPassword, Sitting } from '../browsing/sitting.js';
import { lose } from '../rules/accounts.js';
import { has, hasMoreThanPassword, type Kind, type Secret } from '../rules/secrets.js';
import type { Action, Scene } from './action.js';

/** Each starts at the account page. It returns nothing where a sign-in comes between. */
const ADD: Record<Kind, (sitting: Sitting) => Promise<Secret | undefined>> = {
  passkey: (sitting) => sitting.createKey('passkey', 'Add a passkey'),
  'security-key': (sitting) => sitting.createKey('security-key', 'Add a security key'),
  async password(sitting) {
    const secret = newPassword();
    await sitting.open('/account/password');
    await sitting.pressAny('Save password', { password: secret.password });
    return secret;
  },
  async totp(sitting) {
    const { page } = await sitting.open('/account/app');
    const appUri = page.querySelector('a[href^=otpauth]')?.getAttribute('href');
    if (appUri) await sitting.browser.press('Verify', { code: totpCode(appUri) });
    return { kind: 'totp', appUri };
  },
  async 'recovery-code'(sitting) {
    await sitting.open('/account/new-codes');
    await sitting.pressAny('Make new codes');
    return undefined;
  },
};

async function add(sitting: Sitting, kind: Kind) {
  let secret: Secret | undefined;
  const answered = await whenSignedIn(sitting, async () => {
    if (!sitting.sees('Add a passkey')) await sitting.open('/account');
    secret = await ADD[kind](sitting);
  });
  if (!answered) return 'cannot sign in';
  if (sitting.browser.alert) return 'refused';
  if (secret) sitting.keep(secret);
  await signIn(sitting);
  return 'done';
}

function isOffered({ account: { secrets }, factor }: Scene) {
  if (factor === 'totp') return has(secrets, 'password');
  if (factor === 'security-key') return has(secrets, 'password') && has(secrets, 'totp');
  return factor !== 'recovery-code' || hasMoreThanPassword(secrets);
}

export const addFactor: Action = {
  says: ({ person, factor }) => `${person} sets up a new ${factor}`,
  when: (scene) => scene.account && isOffered(scene),
  run: ({ world, account, factor }) => add(new Sitting(world, account), factor),
};

const footholdOf = ({ account, cast }: Scene) =>
  account?.footholds.findLast(({ tenant }) => tenant.name === cast.tenant);

export const plantPasskey: Action = {
  says: ({ person, tenant }) => `an admin of ${tenant} signs in as ${person}, and adds a passkey`,
  when: footholdOf,
  run: (scene) =>
    add(new Sitting(scene.world, scene.account, { holder: footholdOf(scene) }), 'passkey'),
};

const REMOVE = {
  password: 'Remove password',
  passkey: 'Remove passkey',
  'security-key': 'Remove security key',
  totp: 'Remove the app',
};

const oldest = ({ account, factor }: Scene) =>
  account?.secrets.find(({ kind }) => kind === factor && kind !== 'recovery-code');

export const removeFactor: Action = {
  says: ({ person, factor }) => `${person} removes their oldest ${factor}`,
  when: oldest,
  async run(scene) {
    const secret = oldest(scene);
    const sitting = new Sitting(scene.world, scene.account);
    const answered = await whenSignedIn(sitting, async () => {
      await sitting.open('device' in secret ? '/account' : `/account/remove/${secret.kind}`);
      if ('device' in secret) await sitting.browser.press(`Remove ${secret.name}`);
      await sitting.pressAny(REMOVE[secret.kind]);
    });
    if (!answered) return 'cannot sign in';
    if (sitting.browser.alert) return 'refused';
    lose(scene.account, [secret]);
    return 'done';
  },
};
