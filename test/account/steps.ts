import { issueLink } from '../../src/accounts/links.js';
import { joinTenant } from '../../src/accounts/memberships/membership.js';
import { updateAccount } from '../../src/accounts/repository.js';
import { findTenant, tenantDocuments } from '../../src/tenants/tenant.js';
import { storedAccount } from '../support/outcomes.js';
import { openAccount } from '../support/people.js';
import { Visitor } from '../support/visitor.js';

export const NEW_PASSWORD = 'walnut comet stairs ninety-two';

export async function amend(site, person, fields) {
  await updateAccount(site.core, await storedAccount(site, person), (now) => ({
    ...now,
    ...fields,
  }));
}

export async function verified(site, person) {
  await person.browser.open((await site.mailbox.take(person.login, /Verify/)).link);
  return person;
}

/** The subjects of all mail to an address that has not been taken, once none is on its way. */
export async function subjectsFor(site, address) {
  await site.core.background.settle();
  return site.mailbox.received.filter(({ to }) => to.includes(address)).map((m) => m.subject);
}

let tenants = 0;

export async function newTenant(site, policy = { level: 'single' }, name = 'North') {
  tenants += 1;
  const slug = `tenant-${tenants}`;
  await tenantDocuments(site.core).write(slug, 0, { slug, name, policy, createdAt: Date.now() });
  return findTenant(site.core, slug);
}

export async function join(site, person, policy?, role = 'member') {
  const { slug } = await newTenant(site, policy);
  await joinTenant(site.core, await storedAccount(site, person), slug, role);
  return slug;
}

export async function adminLink(site, person, tenant?) {
  const { id: accountId } = await storedAccount(site, person);
  return (await issueLink(site.core, { purpose: 'admin-link', accountId, tenant })).url;
}

export async function signedInAtAccount(site, { login, password }, browser = new Visitor()) {
  await openAccount(site, browser);
  return browser.press('Sign in', { login, password });
}

/** A new browser that came from an app, at the choice of proofs. */
export async function startRecovery(site, { login }) {
  const browser = await new Visitor().visit(site.app);
  await browser.press("Can't sign in?");
  return browser.press('Continue', { login });
}

export async function followLink(url, browser = new Visitor()) {
  await browser.open(url);
  return browser.press('Continue');
}

export async function askForLink(site, person, browser) {
  await browser.press('Email me a link');
  return (await site.mailbox.take(person.login, /Recover your/)).link;
}

export async function giveLink(site, person, browser) {
  return followLink(await askForLink(site, person, browser), browser);
}

export async function give(browser, choice, typed) {
  await browser.press(choice);
  return browser.press('Verify', typed);
}

export const proveByCode = (person, browser) =>
  give(browser, 'Use a recovery code', { code: person.codes.pop() });

export const proveByPassword = ({ password }, browser) =>
  give(browser, 'Use your password', { password });
