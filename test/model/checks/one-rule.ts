import { introspect, refreshes, userinfoAnswers } from '../browsing/app-doors.js';
import { agree, holdEqual, ONE_RULE } from '../principles.js';
import { type SignIn, tenantsTold, tokensWork } from '../rules/sign-ins.js';
import type { World } from '../world.js';

/** Older sign-ins are left alone, so that a step costs no more as the story goes on. */
const WATCHED = 6;

const worked = new WeakMap<SignIn, boolean>();

const nameOf = ({ account, tenant }: SignIn) =>
  `${account.name}'s tokens for ${tenant ? `the app of ${tenant.name}` : 'the shared app'}`;

async function checkIntrospection(world: World, signIn: SignIn, token: string) {
  const { active, tenants } = await introspect(world, token);
  const allowed = tokensWork(signIn);
  agree(ONE_RULE, { allowed, happened: active }, `introspection of ${nameOf(signIn)}`);
  if (!active || signIn.tenant) return;
  const inOrder = (claim) => claim.map(({ slug, role }) => `${slug}:${role}`).sort();
  const subject = `\`tenants\` of ${nameOf(signIn)}`;
  holdEqual(ONE_RULE, inOrder(tenants), inOrder(tenantsTold(signIn)), subject);
}

/** It says whether the tokens work. */
export async function tryEveryDoor(world: World, signIn: SignIn) {
  const allowed = tokensWork(signIn);
  await checkIntrospection(world, signIn, signIn.tokens.refresh_token);
  for (const [door, works] of Object.entries({ userinfo: userinfoAnswers, refresh: refreshes })) {
    const happened = await works(world, signIn);
    agree(ONE_RULE, { allowed, happened }, `${door} with ${nameOf(signIn)}`);
  }
  return allowed;
}

/** Introspects after every step, and tries the other doors when the rule's answer has changed. */
export async function checkTokens(world: World, count: (outcome: string) => void) {
  for (const signIn of world.signIns.slice(-WATCHED)) {
    await checkIntrospection(world, signIn, signIn.tokens.access_token);
    if (tokensWork(signIn) === (worked.get(signIn) ?? true)) continue;
    worked.set(signIn, await tryEveryDoor(world, signIn));
    count(worked.get(signIn) ? 'tokens work again' : 'tokens stop working');
  }
}
