import { inviteMember } from '../../src/accounts/memberships/invitations.js';
import { DAY, MINUTE } from '../../src/runtime/clock.js';
import * as steps from '../account/steps.js';
import * as people from '../support/people.js';
import { Visitor } from '../support/visitor.js';

const { afterPassword, openAccount } = people;

/** What the site of a tour needs. */
export const TOURED = {
  rememberBrowser: { days: 30 },
  clients: { shop: { client_name: 'Bookshop', skip_consent: false } },
};

/** Walks through every page without script, and returns each as it was sent, in `locale`. */
export async function tour(site, locale = 'en') {
  const pages = [];
  const keep = (name, { url, html }) => void pages.push({ name, url, html });
  /** The walk presses English names, so a page is fetched once more in the other language. */
  async function see(name, browser) {
    if (locale === 'en') return keep(name, browser);
    const again = await browser.fetch(browser.url, { headers: { 'accept-language': locale } });
    return keep(name, { url: browser.url, html: await again.text() });
  }

  const guest = await new Visitor().visit(site.apps.shop);
  await see('sign-in', guest);
  keep('refused', await guest.tab().press('Sign in', { login: 'nobody', password: 'wrong' }));
  await see('sign-up', await guest.press('Create an account'));
  keep('sign-up-password', await guest.press('Use a password instead'));

  const robin = await people.passwordPerson(site);
  const { browser } = robin;
  await see('account-new', browser);
  keep(
    'claim',
    await guest.press('Create account', { login: robin.login, password: people.PASSWORD }),
  );
  await see('enrol', await afterPassword(site.app, robin, { acr_values: 'phr' }));
  const offered = await new Visitor().visit(site.app);
  const { login, password } = robin;
  await see('offer', await offered.press('Sign in', { login, password, device: 'platform' }));
  const consenting = await afterPassword(site.apps.shop, robin, { scope: 'openid offline_access' });
  await see('consent', consenting);
  await (await consenting.press('Allow')).tokens();

  const asked = await afterPassword(site.apps.shop, robin, { scope: 'openid email' });
  await see('address-code', asked);
  await see('address-new', await asked.press('Use another address'));

  await steps.verified(site, robin);
  await see('set-up-app', await browser.tab().press('Set up authenticator app'));
  await people.setUpApp(robin);
  await browser.ceremony('Add a security key', people.newSecurityKey(site));
  await browser.ceremony('Add a passkey', people.newPasskey(site));
  await see('password', await browser.tab().press('Change password'));
  await see('email', await browser.tab().press(`Change ${login}`));
  await see('confirm', await browser.tab().press('Delete account'));
  await browser.press('Make new codes');
  await see('codes', await browser.press('Make new codes'));
  await people.saveCodes(robin);

  const second = await afterPassword(site.app, robin);
  await see('second-step', second);
  await see('second-step-code', await second.press('Use your authenticator app'));
  await second.press('Verify', { code: people.nextCode(robin), remember: 'yes' });

  const lost = await new Visitor().visit(site.app);
  await see('recovery-start', await lost.press("Can't sign in?"));
  await see('recovery-choices', await lost.press('Continue', { login }));
  await see('link', await lost.open(await steps.askForLink(site, robin, lost)));
  await lost.press('Continue');
  await see('recovery-code', await lost.press('Use a recovery code'));
  await see('recovery-passkey', await lost.press('Verify', { code: robin.codes[0] }));
  const helped = await steps.followLink(await steps.adminLink(site, robin));
  await see('recovery-password', await helped.press('Use a password instead'));
  await see('dead-link', await new Visitor().open(`${site.issuer}/passkeys/link/gone`));

  const north = await steps.newTenant(site);
  const { url } = await inviteMember(site.core, north, { role: 'admin' });
  await see('invitation', await new Visitor().open(url));
  await see('invitation-signed-in', await browser.open(url));
  await see('account-full', await browser.press('Accept invitation'));
  const admin = await browser.tab().open(`${site.issuer}/admin/tenants/${north.slug}/groups`);
  await see('groups', await admin.press('Create group', { name: 'Sales' }));
  await admin.press('Sales');
  await see('group', await admin.press('Add to group', { member: login }));
  await see('group-member', await admin.press(login));
  await steps.amend(site, robin, { tenantsWords: [{ tenant: 'south', since: 0 }] });
  await second.open(
    (await inviteMember(site.core, await steps.newTenant(site), { role: 'member' })).url,
  );
  await see('reclaim', await second.press('Accept invitation'));
  await see('sign-out', await browser.tab().open(`${site.issuer}/session/end`));
  people.wait(11 * MINUTE);
  await see('confirm-it-is-you', await browser.press('Change password'));

  const sam = await people.passwordPerson(site);
  const grace = { until: Date.now() + 7 * DAY, before: { level: 'single' } };
  await steps.join(site, sam, { level: 'mfa', grace });
  await see('reminder', await afterPassword(site.app, sam));
  await see('account-deadline', await openAccount(site, sam.browser));
  await steps.amend(site, sam, { suspended: true });
  await see('blocked', await afterPassword(site.app, sam));
  await steps.amend(site, sam, { suspended: undefined });
  await sam.browser.press('Delete account');
  keep('deleted', await sam.browser.press('Delete account'));
  await see('signed-out', await new Visitor().open(`${site.issuer}/account/signed-out`));
  return pages;
}

/** Shows a page of the tour in Chromium, which fetches its styles and scripts from the site. */
export async function show(page, { url, html }) {
  const isIt = (address) => address.href === url;
  await page.route(isIt, (route) => route.fulfill({ contentType: 'text/html', body: html }), {
    times: 1,
  });
  await page.goto(url);
}
