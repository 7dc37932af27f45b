import { MUST_ENROL, SECOND_STEP } from '../../support/outcomes.js';
import type { Sitting } from './sitting.js';

const MOST_PAGES = 15;

const atSignIn = ({ browser }: Sitting) => new URL(browser.url).pathname.startsWith('/sign-in/');

async function takeFirstStep(sitting: Sitting) {
  const { browser, account, hand, used } = sitting;
  const secret = hand.find(({ kind }) => kind === 'passkey' || kind === 'password');
  if (!secret) return false;
  if ('device' in secret) await browser.ceremony('Sign in with a passkey', secret.device);
  if ('password' in secret) {
    await browser.press('Sign in', { login: account.login, password: secret.password });
  }
  used.push(secret);
  return true;
}

async function takeSecondStep(sitting: Sitting) {
  for (const secret of sitting.hand) if (await sitting.give(secret)) return true;
  return false;
}

async function enrolPasskey(sitting: Sitting) {
  sitting.keep(await sitting.createKey('passkey', 'Add a passkey'));
  return true;
}

/** Answers one page, and says whether there was an answer to give. */
async function answer(sitting: Sitting, enrols: boolean) {
  const { alert, title } = sitting.browser;
  if (alert) return false;
  if (title === SECOND_STEP) return takeSecondStep(sitting);
  if (title === MUST_ENROL) return enrols && enrolPasskey(sitting);
  if (sitting.sees('Sign in')) return takeFirstStep(sitting);
  return (await sitting.pressAny('Not now')) || sitting.pressAny('Allow');
}

/** Goes through whatever sign-in the browser is in, and says whether it came out of it. */
export async function signIn(sitting: Sitting, { enrols = false } = {}) {
  for (let page = 0; page < MOST_PAGES; page += 1) {
    const { status, url } = sitting.browser;
    if (status >= 500) throw new Error(`${url} answered ${status}`);
    if (await sitting.saveAnyCodes()) continue;
    if (!atSignIn(sitting)) return true;
    if (!(await answer(sitting, enrols))) return false;
  }
  throw new Error(`A sign-in goes round in circles, at: ${sitting.browser.text}`);
}

export const isAtApp = ({ browser }: Sitting) => browser.param('code') !== null;

/**
 * Does something that needs a sign-in, starting from the account page, and once more if the server
 * asks for a newer one. It says whether the person got as far as an answer.
 */
export async function whenSignedIn(sitting: Sitting, attempt: () => Promise<unknown>) {
  await sitting.open('/account');
  for (let tries = 0; tries < 3; tries += 1) {
    if (!(await signIn(sitting, { enrols: true }))) return false;
    sitting.browser.formWasTaken = false;
    await attempt();
    if (sitting.browser.formWasTaken || !atSignIn(sitting)) return true;
  }
  throw new Error(`No sign-in is enough, at: ${sitting.browser.text}`);
}
