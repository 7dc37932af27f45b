import {
  type Added,
  type Addition,
  codesAddition,
  passwordAddition,
} from '../../accounts/changes/additions.js';
import {
  addFactor,
  bySignIn,
  removeFactor,
  renameKey,
} from '../../accounts/changes/factor-changes.js';
import { updateAccount } from '../../accounts/repository.js';
import { keyId } from '../../factors/webauthn/key-factor.js';
import { tidyKeyName } from '../../input/names.js';
import { refuse } from '../../outcomes/outcome.js';
import type { Change } from '../../policy/changes.js';
import { mergeProofs } from '../../policy/combinations.js';
import { has, hasMoreThanPassword } from '../../policy/factors.js';
import { policyRequirements } from '../../policy/rules.js';
import { forgetCodes, goToCodes, showCodes } from '../enrolment/new-codes.js';
import { type Enroller, enrolmentRoutes } from '../enrolment/routes.js';
import { type Message, notice, redirect, render } from '../page/respond.js';
import type { Routes } from '../page/routes.js';
import { type Confirmation, confirmRoute } from './confirm.js';
import { showOverview } from './overview.js';
import {
  changing,
  codesPlace,
  keepProofs,
  mayChange,
  outliving,
  type SignedIn,
  signedIn,
  withOwnPassword,
} from './signed-in.js';

const SET_PASSWORD: Change = { action: 'add', method: 'password' };

/** What an account with nothing but a password enrols counts for the sign-in that enrolled it. */
async function afterAdding(
  member: SignedIn,
  added: Added,
  { method, proof }: Addition,
): Promise<void> {
  const { account, codes } = added;
  const counts = proof && method !== 'password' && !hasMoreThanPassword(member.standing.factors);
  const outlived = outliving(member, account);
  const kept = method === 'password' ? withOwnPassword(outlived) : outlived;
  await keepProofs(member, mergeProofs(kept, counts ? [proof] : []));
  const message = notice(`added-${method}`);
  if (codes) goToCodes(codesPlace(member), account, codes, message);
  else redirect(member, '/account', message);
}

const enroller: Enroller = (method, handler) =>
  signedIn(async (member) => {
    const returnTo = method === 'totp' ? '/account/app' : `/account?add=${method}`;
    if (!mayChange(member, { action: 'add', method }, returnTo)) return;
    // A person from the directory gets a record now, so that the user handle stays the same.
    const stored = await updateAccount(member.core, member.account, (current) =>
      current.version === 0 ? { ...current } : current,
    );
    if (!stored.ok) return showOverview(member, stored);
    await handler({
      ...codesPlace(member),
      account: stored.account,
      proofs: member.proofs,
      requirements: policyRequirements(member.standing),
      added: (added, addition) => afterAdding(member, added, addition),
      refused: (refusal) => showOverview(member, refusal),
    });
  });

function showPasswordPage(member: SignedIn, message?: Message): void {
  render(member, 'account/password', {
    message,
    login: member.account.login,
    replacing: has(member.standing.factors, 'password'),
    minLength: member.core.settings.password.minLength,
  });
}

async function setPassword(member: SignedIn): Promise<void> {
  const { core, account, proofs, form } = member;
  const addition = await passwordAddition(core, account.login, form('password'));
  if (!addition.ok) return showPasswordPage(member, addition);
  const added = await addFactor(core, account, addition, bySignIn(core, proofs, SET_PASSWORD));
  return added.ok ? afterAdding(member, added, addition) : showPasswordPage(member, added);
}

const newCodes: Confirmation = {
  text: 'new-codes',
  change: { action: 'add', method: 'recovery-code' },
  async act(member, guard) {
    const addition = codesAddition(member.core);
    const added = await addFactor(member.core, member.account, addition, guard);
    return added.ok ? afterAdding(member, added, addition) : redirect(member, '/account', added);
  },
};

function removal({ account, standing, params }: SignedIn): Confirmation | undefined {
  const key = account.keys.find(({ id }) => keyId(id) === params.factor);
  const other = (['password', 'totp'] as const).find((method) => method === params.factor);
  const method = key?.method ?? (other && has(standing.factors, other) ? other : undefined);
  if (!method) return undefined;
  const change = { action: 'remove', method, factorId: key && keyId(key.id) } as const;
  return {
    text: `remove-${method}`,
    subject: key?.name,
    danger: true,
    change,
    async act(member, guard) {
      const removed = await removeFactor(member.core, account, change, guard);
      if (removed.ok) await keepProofs(member, outliving(member, removed.account));
      redirect(member, '/account', removed.ok ? notice(`removed-${method}`) : removed);
    },
  };
}

async function rename(member: SignedIn): Promise<void> {
  const { core, account, params, form } = member;
  const key = account.keys.find(({ id }) => keyId(id) === params.factor);
  if (!key) return redirect(member, '/account', refuse('no-such-factor'));
  if (tidyKeyName(form('name')) === '') return redirect(member, '/account', refuse('name-missing'));
  await renameKey(core, account, keyId(key.id), form('name'));
  redirect(member, '/account', notice('renamed'));
}

export function factorRoutes(routes: Routes): void {
  enrolmentRoutes(routes, '/account', enroller);
  routes.get('/account/password', changing(SET_PASSWORD, showPasswordPage));
  routes.post('/account/password', changing(SET_PASSWORD, setPassword));
  confirmRoute(routes, '/account/new-codes', () => newCodes);
  confirmRoute(routes, '/account/remove/:factor', removal);

  routes.get(
    '/account/codes',
    signedIn((member) => showCodes(codesPlace(member), member.account)),
  );
  routes.post(
    '/account/codes',
    signedIn((member) => {
      forgetCodes(codesPlace(member), member.account);
      redirect(member, '/account');
    }),
  );
  routes.post('/account/rename/:factor', signedIn(rename));
}
