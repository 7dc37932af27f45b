import { newPassword, type Sitting } from './sitting.js';

const KEY_BUTTONS = { passkey: 'Use a passkey', 'security-key': 'Use security key' };

export const isReclaiming = ({ browser }: Sitting) => browser.url.endsWith('/account/reclaim');

/** The owner proves all that they hold, and accepts. It says whether the page let them. */
export async function reclaim(sitting: Sitting) {
  const { browser } = sitting;
  for (const secret of sitting.hand) {
    const asked = 'device' in secret ? browser.text.includes(secret.name) : secret.kind === 'totp';
    if (asked) await sitting.give(secret, KEY_BUTTONS);
  }
  const secret = browser.page.querySelector('[name=password]') && newPassword();
  if (!(await sitting.pressAny('Accept invitation', secret ? { password: secret.password } : {}))) {
    return false;
  }
  if (secret) sitting.keep(secret);
  return true;
}
