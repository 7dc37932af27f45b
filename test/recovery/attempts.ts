import { expect } from 'vitest';
import { csrfToken } from '../../src/web/page/csrf.js';
import { NEW_PASSWORD } from '../account/steps.js';
import { storedAccount } from '../support/outcomes.js';

/** What the page offers to set. */
export function bindable({ controls }) {
  const offers = (...names) => names.some((name) => controls.includes(name));
  return [
    offers('Create a passkey', 'Use a passkey instead') && 'passkey',
    offers('Save password', 'Use a password instead') && 'password',
  ].filter(Boolean);
}

/** Posts to a step of the recovery, whether or not the page offers it. */
export function postTo(site, browser, step, fields = {}) {
  const path = browser.url.replace(/\/recover.*/, `/recover/${step}`);
  const [, interaction] = path.match(/sign-in\/([^/]+)/);
  return browser.tab().post(path, { csrf: csrfToken(site.core, interaction), ...fields });
}

/** Asks anyway, and sees that the recovery is refused for want of proof. */
export async function expectNothingBinds(site, person, browser) {
  const { password, keys } = await storedAccount(site, person);
  const answer = await postTo(site, browser, 'bind', {
    method: 'new-password',
    password: NEW_PASSWORD,
  });
  expect(answer.alert).toMatch(/More proof is needed/);
  expect(bindable(answer)).toEqual([]);
  expect(JSON.parse((await postTo(site, browser, 'bind/options')).html).reason).toBe(
    'recovery-incomplete',
  );
  expect(await storedAccount(site, person)).toMatchObject({ keys, ...(password && { password }) });
}
