import { randomUUID } from 'node:crypto';
import { issueLink } from '../../../src/accounts/links.js';
import { inviteMember } from '../../../src/accounts/memberships/invitations.js';
import { accountDocuments, GROUPS } from '../../../src/accounts/repository.js';
import { type Tenant, tenantDocuments } from '../../../src/tenants/tenant.js';
import { Browser, isInterrupted } from '../browser.js';
import type { Cluster } from '../cluster.js';
import { Person } from '../person.js';
import { copies, RACERS, race, statuses, volley } from '../race.js';
import { Interrupted, must, type Trial, times, undisturbed } from '../trial.js';

/** One after another, since a right password is counted as a guess until it has been checked. */
export async function atSecondStep(person: Person, count: number): Promise<Browser[]> {
  const browsers: Browser[] = [];
  while (browsers.length < count) browsers.push(await undisturbed(() => person.givePassword()));
  return browsers;
}

async function challenge(cluster: Cluster): Promise<string> {
  const { passkey } = await new Person(cluster).signUpWithPasskey();
  const browser = await new Browser(cluster).authorize();
  const answer = await browser.credential('Sign in with a passkey', passkey);
  return (await race(copies(browser.aimPress('Sign in with a passkey', answer)))).seen;
}

async function appCode(cluster: Cluster): Promise<string> {
  const person = await (await new Person(cluster).signUpWithPassword()).setUpApp();
  const browsers = await atSecondStep(person, RACERS);
  const code = await person.nextAppCode();
  return (await race(browsers.map((browser) => browser.aimPress('Verify', { code })))).seen;
}

async function recoveryCode(cluster: Cluster): Promise<string> {
  const person = await new Person(cluster).signUpWithPasskey();
  const browsers = await times(RACERS, () => person.startRecovery());
  const [code] = person.codes;
  return (await race(browsers.map((browser) => browser.aimPress('Verify', { code })))).seen;
}

async function link(cluster: Cluster): Promise<string> {
  const { id: accountId } = await (await new Person(cluster).signUpWithPasskey()).account();
  const { url } = await issueLink(cluster.core, { purpose: 'admin-link', accountId });
  const browsers = await times(RACERS, () => new Browser(cluster).open(url));
  return (await race(browsers.map((browser) => browser.aimPress('Continue')))).seen;
}

async function invitation(cluster: Cluster): Promise<string> {
  const { core } = cluster;
  const slug = randomUUID();
  const tenant: Tenant = { slug, name: slug, policy: { level: 'single' }, createdAt: Date.now() };
  await tenantDocuments(core).write(slug, 0, tenant);
  const { url } = await inviteMember(core, tenant, { role: 'member' });
  const shots = await times(RACERS, async () => {
    const person = await new Person(cluster).openSignUp(new URL(url).pathname);
    return person.browser.aimPress('Create a passkey', await person.firstPasskey());
  });
  // Where sign-up is open, whoever finds the invitation gone still gets an account, outside it.
  const answers = await volley(shots);
  const { items } = await accountDocuments(core).list({ group: GROUPS.members(slug), limit: 100 });
  must(items.length <= 1, `${items.length} people joined`);
  if (answers.some(isInterrupted)) throw new Interrupted(statuses(answers));
  must(items.length === 1, `nobody joined: ${statuses(answers)}`);
  return `1 of ${answers.length} joined`;
}

async function authorizationCode(cluster: Cluster): Promise<string> {
  const browser = await (await new Person(cluster).signUpWithPasskey()).signInWithPasskey();
  return (await race(copies(browser.codeRequest()))).seen;
}

export function singleUseTrials(cluster: Cluster): Trial[] {
  return Object.entries({
    challenge,
    'app code': appCode,
    'recovery code': recoveryCode,
    link,
    invitation,
    'authorization code': authorizationCode,
  }).map(([what, run]) => ({
    name: `${RACERS} parallel uses of one ${what}`,
    mustHold: 'Exactly one succeeds',
    run: () => undisturbed(() => run(cluster)),
  }));
}
