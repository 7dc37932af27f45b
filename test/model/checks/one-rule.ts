import { decodeJwt } from 'jose';
import { audienceOf, type Claims, introspect, refresh, userinfo } from '../browsing/app-doors.js';
import { agree, holdEqual, ONE_RULE } from '../principles.js';
import { groupsTold, rolesTold, seatsTold } from '../rules/apps.js';
import { type SignIn, tokensWork } from '../rules/sign-ins.js';
import type { World } from '../world.js';

/** Older sign-ins are left alone, so that a step costs no more as the story goes on. */
const WATCHED = 6;

const seen = new WeakMap<SignIn, { works: boolean; groups: string }>();

const nameOf = ({ account, door }: SignIn) => `${account.name}'s tokens for ${door.app.name}`;

const groupsOf = ({ account, door, at }: SignIn) => groupsTold(account, door.app, at).sort();

const stateOf = (signIn: SignIn) => ({ works: tokensWork(signIn), groups: `${groupsOf(signIn)}` });

function checkClaims(signIn: SignIn, { tenants, groups, roles }: Claims, where: string) {
  const { account, door, at } = signIn;
  const same = (claim: string, told: string[] | undefined, truth: string[]) =>
    holdEqual(
      ONE_RULE,
      told?.toSorted(),
      truth.sort(),
      `\`${claim}\` in ${where} of ${nameOf(signIn)}`,
    );
  same('groups', groups, groupsOf(signIn));
  same('roles', roles, rolesTold(account, door.app, at));
  if (door.app.tenant) return;
  same(
    'tenants',
    tenants?.map(({ slug, role }) => `${slug}:${role}`),
    seatsTold(account, at).map(([{ slug }, { role }]) => `${slug}:${role}`),
  );
}

/** A signed token says what was true when it was made, so this is for new ones. */
export function checkNewTokens(signIn: SignIn) {
  const { tokens, door } = signIn;
  checkClaims(signIn, decodeJwt(tokens.id_token), 'the ID token');
  seen.set(signIn, seen.get(signIn) ?? stateOf(signIn));
  if (!door.api) return;
  const claims = decodeJwt<Claims>(tokens.access_token);
  holdEqual(ONE_RULE, claims.aud, audienceOf(door.api), `the audience of ${nameOf(signIn)}`);
  checkClaims(signIn, claims, 'the JWT');
}

function judge(signIn: SignIn, door: string, answer: unknown) {
  const outcome = { allowed: tokensWork(signIn), happened: Boolean(answer) };
  agree(ONE_RULE, outcome, `${door} with ${nameOf(signIn)}`);
  return outcome.happened;
}

async function checkIntrospection(world: World, signIn: SignIn, token: string) {
  const claims = await introspect(world, token);
  if (judge(signIn, 'introspection', claims.active)) checkClaims(signIn, claims, 'introspection');
}

/** It says whether the tokens work. */
export async function tryEveryDoor(world: World, signIn: SignIn) {
  await checkIntrospection(world, signIn, signIn.tokens.refresh_token);
  const claims = await userinfo(signIn);
  if (judge(signIn, 'userinfo', claims)) checkClaims(signIn, claims as Claims, 'userinfo');
  const tokens = await refresh(signIn);
  if (!judge(signIn, 'refresh', tokens)) return false;
  checkNewTokens(Object.assign(signIn, { tokens }));
  return true;
}

/**
 * Introspects after every step. It tries the other doors when the rule's answer has changed, and
 * for the newest sign-in also when its groups have.
 */
export async function checkTokens(world: World, count: (outcome: string) => void) {
  for (const signIn of world.signIns.slice(-WATCHED)) {
    await checkIntrospection(world, signIn, signIn.tokens.access_token);
    const [before, now] = [seen.get(signIn), stateOf(signIn)];
    seen.set(signIn, now);
    if (now.works !== before.works) {
      const works = await tryEveryDoor(world, signIn);
      count(works ? 'tokens work again' : 'tokens stop working');
      if (!works && signIn.door.device) count("a device's tokens stop working");
      if (!works && signIn.door.app.allowedGroups) count("a gated app's tokens stop working");
    } else if (now.works && now.groups !== before.groups && signIn === world.signIns.at(-1)) {
      await tryEveryDoor(world, signIn);
      count('groups change at every door');
    }
  }
}
