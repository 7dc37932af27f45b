import type { Bindable } from '../rules/ways-in.js';
import { signIn } from './sign-in.js';
import { newPassword, type Sitting } from './sitting.js';

const canBind = (sitting: Sitting, wanted: Bindable) =>
  wanted === 'passkey'
    ? sitting.sees('Create a passkey')
    : sitting.sees('Save password') || sitting.sees('Use a password instead');

async function prove(sitting: Sitting, wanted: Bindable) {
  // An app's code is never asked for first.
  const appLast = sitting.hand.toSorted((a, b) => +(a.kind === 'totp') - +(b.kind === 'totp'));
  for (const secret of appLast) if (!canBind(sitting, wanted)) await sitting.give(secret);
  return canBind(sitting, wanted);
}

async function bindPassword(sitting: Sitting) {
  const secret = newPassword();
  await sitting.pressAny('Use a password instead');
  await sitting.browser.press('Save password', { password: secret.password });
  return secret;
}

/** Gives proofs on the recovery page until it lets them bind this, and says whether it did. */
export async function recover(sitting: Sitting, wanted: Bindable) {
  if (!(await prove(sitting, wanted))) return false;
  sitting.keep(
    await (wanted === 'passkey'
      ? sitting.createKey('passkey', 'Create a passkey')
      : bindPassword(sitting)),
  );
  sitting.account.signedOutAt = Date.now();
  await signIn(sitting);
  return true;
}
