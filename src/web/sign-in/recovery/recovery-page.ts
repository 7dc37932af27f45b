import { type Claimant, claimantOf } from '../../../accounts/account.js';
import { givenProofs, kindsOf, toHold } from '../../../accounts/recovery/recovery.js';
import { findAccount, findClaimant } from '../../../accounts/repository.js';
import { type AccountStanding, standingOf } from '../../../accounts/standing.js';
import { keysNeedKeys } from '../../../policy/changes.js';
import { hasMoreThanPassword } from '../../../policy/factors.js';
import type { Bindable } from '../../../policy/recovery.js';
import { type OwnProof, type RecoveryState, recoveryState } from '../../../policy/recovery.js';
import { vouchingTenants } from '../../../policy/tenants-word.js';
import { type Message, render } from '../../page/respond.js';
import { query } from '../../page/visit.js';
import type { Flow, Progress } from '../flow/flow.js';
import { checksPasswords, TYPED } from '../flow/step-pages.js';

/** Where a recovery stands. `standing` is there once something is proved. */
export interface Recovering extends RecoveryState {
  recovery: NonNullable<Progress['recovery']>;
  claimant: Claimant;
  standing?: AccountStanding;
  /** Binding one of these would put memberships on hold. */
  holding?: Bindable[];
}

/** An app code never comes first: six digits must not be open to guesses from anyone at all. */
const FIRST_PROOFS: OwnProof[] = ['mail-link', 'recovery-code', 'security-key', 'password'];

/** Until something is proved, every login gets the same choices. */
export async function recoveringIn({ core, progress }: Flow): Promise<Recovering | undefined> {
  const { recovery } = progress;
  if (!recovery) return undefined;
  const possible = (proof: OwnProof): boolean =>
    (proof !== 'mail-link' || core.deliver !== undefined) &&
    (proof !== 'password' || checksPasswords(core));

  const account = recovery.accountId ? await findAccount(core, recovery.accountId) : undefined;
  const standing = account && (await standingOf(core, account));
  const given = account && standing ? await givenProofs(core, account, standing, recovery) : [];
  if (account && standing && given.length > 0) {
    const { bind, more } = recoveryState(standing, kindsOf(given));
    const holding = bind.filter(
      (bound) => toHold(account, vouchingTenants(standing, given, bound)).length > 0,
    );
    return {
      recovery,
      claimant: claimantOf(account),
      standing,
      bind,
      holding,
      more: more.filter(possible),
    };
  }
  const claimant = await findClaimant(core, recovery.login);
  return { recovery, claimant, bind: [], more: FIRST_PROOFS.filter(possible) };
}

/** A link alone was shown, so a new password would still need what the person may have lost. */
function passwordFallsShort({ standing, recovery, bind }: Recovering): boolean {
  const hasSecondStep = recovery.evidence.some(({ method }) => method !== 'password');
  return !hasSecondStep && bind.includes('passkey') && hasMoreThanPassword(standing?.factors ?? []);
}

export function showRecovery(flow: Flow, state: Recovering | undefined, message?: Message): void {
  const { core, form, path } = flow;
  if (!state) {
    render(flow, 'sign-in/recovery-start', { message, path, login: form('login') });
    return;
  }
  const { bind, more, standing, recovery } = state;
  const wanted = form('method') || query(flow, 'use');
  const shown = TYPED.find((method) => method === wanted && more.includes(method));
  const withPassword = wanted === 'new-password' || !bind.includes('passkey');
  render(flow, bind.length > 0 && !shown ? 'sign-in/recovery-bind' : 'sign-in/recovery-prove', {
    message,
    path,
    login: recovery.login,
    started: standing !== undefined,
    bind,
    more,
    shown,
    withPassword: withPassword && bind.includes('password'),
    putsOnHold: state.holding?.includes(withPassword ? 'password' : 'passkey'),
    minLength: core.settings.password.minLength,
    passwordFallsShort: passwordFallsShort(state),
    mayHaveLost: standing && hasMoreThanPassword(standing.factors),
    keysNeedAdmin: standing && keysNeedKeys(standing) && !bind.includes('passkey'),
  });
}
