import { entersSilently, introspect } from '../browsing/app-doors.js';
import { Browser } from '../browsing/browser.js';
import { isAtApp, signIn } from '../browsing/sign-in.js';
import { Sitting } from '../browsing/sitting.js';
import { hold, TENANTS_WORD } from '../principles.js';
import { type Account, type Foothold, working } from '../rules/accounts.js';
import type { World } from '../world.js';

// This check does not ask the model who is on hold. It takes what a tenant's admins have of an
// account to every door outside that tenant, and none may open.

const triedAt = new WeakMap<Foothold, string>();

/** Signing in is slow, so it is tried again only when some of this has changed. */
function stateOf({ seats, secrets, operator, suspendedBy }: Account, foothold: Foothold) {
  const places = [...seats].map(([{ slug, policy }, seat]) => [slug, policy.level, seat]);
  const known = foothold.secrets.map((secret) => secrets.includes(secret));
  return JSON.stringify([places, secrets.length, known, operator, Boolean(suspendedBy)]);
}

const closedTo = ({ seats }: Account, { tenant, confirmedBy }: Foothold) =>
  [...seats.keys()].filter((other) => other !== tenant && !confirmedBy.has(other));

async function opensConsole(world: World, browser: Browser, path: string) {
  const response = await browser.fetch(`${world.server.issuer}/admin${path}`);
  await response.arrayBuffer();
  return response.ok;
}

async function tryOutside(world: World, account: Account, foothold: Foothold, browser: Browser) {
  const who = `an admin of ${foothold.tenant.name}, as ${account.name},`;
  for (const { name, slug, apps } of closedTo(account, foothold)) {
    const enters = await entersSilently(browser, { app: apps.open });
    hold(TENANTS_WORD, !enters, `${who} got into the app of ${name}`);
    const administers = await opensConsole(world, browser, `/tenants/${slug}/policy`);
    hold(TENANTS_WORD, !administers, `${who} got into the console of ${name}`);
  }
  const operates = account.operator && (await opensConsole(world, browser, '/operators'));
  hold(TENANTS_WORD, !operates, `${who} got the operator's rights`);
}

async function trySigningIn(sitting: Sitting, foothold: Foothold) {
  const { world, account, browser } = sitting;
  await browser.visit(world.server.app, { scope: 'openid tenants groups' });
  await signIn(sitting);
  if (!isAtApp(sitting)) return 'a foothold does not sign in';
  const { tenants, groups } = await introspect(world, (await browser.tokens()).access_token);
  await tryOutside(world, account, foothold, browser);
  const told = closedTo(account, foothold).find(
    ({ slug }) =>
      tenants.some((one) => one.slug === slug) || groups.some((one) => one.split(':')[0] === slug),
  );
  const who = `an admin of ${foothold.tenant.name}`;
  hold(TENANTS_WORD, !told, `the shared app took ${who} for a member of ${told?.name}`);
  return 'a foothold is kept out of other tenants';
}

export async function checkFootholds(world: World, count: (outcome: string) => void) {
  for (const account of world.accounts.values()) {
    for (const foothold of account.footholds) {
      const hasOutside = account.operator || closedTo(account, foothold).length > 0;
      if (!hasOutside || triedAt.get(foothold) === stateOf(account, foothold)) continue;
      await tryOutside(world, account, foothold, foothold.browser);
      const codes = working(account, foothold.secrets).filter((secret) => 'codes' in secret);
      for (const first of foothold.secrets.filter((secret) => !('codes' in secret))) {
        const setting = { holder: foothold, browser: new Browser(), brings: [first, ...codes] };
        count(await trySigningIn(new Sitting(world, account, setting), foothold));
      }
      // What is lost has now been tried once. More wrong guesses would make the owner wait.
      foothold.secrets = working(account, foothold.secrets);
      triedAt.set(foothold, stateOf(account, foothold));
    }
  }
}
