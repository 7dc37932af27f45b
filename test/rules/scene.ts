import { useSite } from '../account/scene.js';
import { followLink } from '../account/steps.js';
import { apiOf, invitedPerson, newTenant, startAdminSite } from '../admin/operator.js';
import { newPasskey, nextCode, saveCodes } from '../support/people.js';
import { relyingParty } from '../support/relying-party.js';
import { Visitor } from '../support/visitor.js';

export const DEAD_LINK = 'This link no longer works';
export const DEAD_INVITATION = 'This invitation no longer works';

/** A site with mail and the operator's API, for the tests around it. */
export const useAdminSite = (options = {}) => useSite(options, startAdminSite);

/** A stored client, as an app on openid-client. */
export async function newApp(site, metadata = {}) {
  const client = await site.must('POST /clients', {
    redirect_uris: [site.app.callback],
    grant_types: ['authorization_code', 'refresh_token'],
    skip_consent: true,
    ...metadata,
  });
  return { id: client.client_id, ...(await relyingParty(site.issuer, client)) };
}

/** A tenant with a token of the operator's making, and an app of its own. */
export async function tenantWithApp(site, policy?, slug?) {
  const tenant = await newTenant(site, slug);
  if (policy) await site.must(`PUT ${tenant.path}/policy`, policy);
  return {
    ...tenant,
    app: await newApp(site, { tenant: tenant.slug }),
    member: async ({ id }) => (await tenant.api(`GET ${tenant.path}/members/${id}`)).body,
    /** What the token does to a member: `to(kim, 'PUT /suspension')`. */
    to({ id }, route, json?) {
      const [method, rest = ''] = route.split(' ');
      return tenant.api(`${method} ${tenant.path}/members/${id}${rest}`, json);
    },
    list: async (what) => (await tenant.api(`GET ${tenant.path}/${what}`)).body.items,
  };
}

export const secretOn = ({ page }) => page.querySelector('[data-secret]')?.text;

/** One of two admins, who works in the console. */
export async function consoleAdmin(site, { path }) {
  await invitedPerson(site, { path }, 'admin');
  const admin = await invitedPerson(site, { path }, 'admin');
  const open = (page) => admin.browser.open(`/admin${path}${page}`);
  return Object.assign(admin, {
    open,
    async act({ id }, action, typed = {}) {
      const browser = await open(`/members/${id}/${action}`);
      return browser.press(browser.title, typed);
    },
    linkFor: async (person) => secretOn(await admin.act(person, 'recovery-link')),
    invite: async (role) => secretOn(await (await open('/invitations')).press('Invite', { role })),
    async makeToken(typed = {}) {
      const made = await (await open('/tokens')).press('Create token', { name: 'Sync', ...typed });
      return apiOf(site, secretOn(made));
    },
  });
}

export const titleAt = async (url) => (await new Visitor().open(url)).title;

export async function leave({ browser }, { slug }) {
  await browser.open(`/account/leave/${slug}`);
  return browser.post(browser.url, { csrf: browser.csrf });
}

/** Opens an admin's link in a new browser, adds the app's code if there is one, and binds a passkey. */
export async function recoverWith(site, person, url) {
  const browser = await followLink(url);
  if (browser.controls.includes('Use your authenticator app')) {
    await browser.press('Use your authenticator app');
    await browser.press('Verify', { code: nextCode(person) });
  }
  const warned = browser.text.includes('will be on hold');
  const recovered = { ...person, browser, passkey: newPasskey(site), warned };
  await browser.ceremony('Create a passkey', recovered.passkey);
  await saveCodes(recovered);
  return recovered;
}
