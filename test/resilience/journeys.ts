import { type Browser, isInterrupted, OFFLINE, type Shot } from './browser.js';
import type { Cluster } from './cluster.js';
import { Person, STEP } from './person.js';
import { isDead, isInvalidGrant, rotate, windowPassed } from './refreshing.js';
import { Interrupted, must } from './trial.js';

export const ENROLLED = ['passkey', 'password', 'app'] as const;
export const SPENT = ['authorization code', 'refresh token', 'recovery code', 'app code'] as const;

/** Something that the server has acknowledged, and so must still be true after a crash. */
export interface Receipt {
  kind: (typeof ENROLLED)[number] | (typeof SPENT)[number];
  holds(): Promise<boolean>;
  /** From then on the code would be refused for its age, which would show nothing. */
  expiresAt?: number;
}

export type Journey = (cluster: Cluster, keep: (receipt: Receipt) => void) => Promise<void>;

async function isRefused(request: Shot, browser: Browser): Promise<boolean> {
  const answer = await request(browser.turn++);
  if (isInterrupted(answer)) throw new Interrupted('no answer from /token');
  return isInvalidGrant(answer);
}

async function isWrong(browser: Browser, code: string): Promise<boolean> {
  const { status, alert } = await browser.press('Verify', { code });
  must(status !== 429, 'the throttle kept a spent code from being checked');
  return status === 400 && Boolean(alert?.includes('used already'));
}

/** The new token must work. After the window the old one must be refused, and end the grant. */
async function rotation(cluster: Cluster, old: string): Promise<Receipt> {
  let newest = await rotate(cluster, old);
  const answeredAt = Date.now();
  let tried = false;
  async function holds(): Promise<boolean> {
    // A check that was interrupted may have used the new token, or ended the grant.
    if (!tried) {
      tried = true;
      newest = await rotate(cluster, newest);
    }
    await windowPassed(answeredAt);
    return (await isDead(cluster, old)) && isDead(cluster, newest);
  }
  return { kind: 'refresh token', holds };
}

/** A replay revokes its grant, so the code and the refresh token each have their own. */
const withPasskey: Journey = async (cluster, keep) => {
  const person = new Person(cluster);
  const signsIn = async () => (await person.signInWithPasskey()).isAtApp;
  await person.signUpWithPasskey(() => keep({ kind: 'passkey', holds: signsIn }));

  const expiresAt = Date.now() + 59_000;
  const first = await person.signInWithPasskey();
  const redeem = first.codeRequest();
  await first.tokensFor(redeem);
  keep({ kind: 'authorization code', holds: () => isRefused(redeem, first), expiresAt });

  keep(await rotation(cluster, await (await person.signInWithPasskey(OFFLINE)).refreshToken()));

  const [code] = person.codes;
  await (await person.startRecovery()).commit('Verify', { code });
  keep({ kind: 'recovery code', holds: async () => isWrong(await person.startRecovery(), code) });
};

const withApp: Journey = async (cluster, keep) => {
  const person = new Person(cluster);
  // An app that was never acknowledged may have been stored all the same.
  async function passwordWorks(): Promise<boolean> {
    const browser = await person.givePassword();
    return browser.isAtApp || browser.controls.includes('Verify');
  }
  async function appWorks(): Promise<boolean> {
    const browser = await person.givePassword();
    if (browser.isAtApp) return false;
    return (await browser.press('Verify', { code: await person.nextAppCode() })).isAtApp;
  }
  await person.signUpWithPassword(() => keep({ kind: 'password', holds: passwordWorks }));
  await person.setUpApp(() => keep({ kind: 'app', holds: appWorks }));

  const browser = await person.givePassword();
  const code = await person.nextAppCode();
  const expiresAt = (person.appStep + 2) * STEP;
  await browser.commit('Verify', { code });
  keep({
    kind: 'app code',
    holds: async () => isWrong(await person.givePassword(), code),
    expiresAt,
  });
};

export const JOURNEYS = [withPasskey, withApp];
