import { randomBytes } from 'node:crypto';
import { expect } from 'vitest';
import { findClaimant } from '../../src/accounts/repository.js';
import { freshLogin, PASSWORD, passkeyPerson } from '../support/people.js';
import { startSite } from '../support/site.js';

export const OPERATOR_TOKEN = 'the-token-of-the-operator-in-tests';

/** `api('PUT /tenants/acme/policy', body)`, with this bearer token. */
export function apiOf({ issuer }, token?) {
  return async (route, json?, init = {}) => {
    const [method, path] = route.split(' ');
    const response = await fetch(`${issuer}/admin/api${path}`, {
      method,
      body: json === undefined ? undefined : JSON.stringify(json),
      ...init,
      headers: {
        ...(token && { authorization: `Bearer ${token}` }),
        ...(json !== undefined && { 'content-type': 'application/json' }),
        ...init.headers,
      },
    });
    const { status, headers } = response;
    const text = await response.text();
    const body = headers.get('content-type')?.includes('json') ? JSON.parse(text) : undefined;
    return { status, headers, text, body };
  };
}

/** A site with the operator's `api`, and `must` for the calls that only set a test up. */
export async function startAdminSite(options = {}) {
  const site = await startSite({ adminToken: OPERATOR_TOKEN, ...options });
  const api = apiOf(site, OPERATOR_TOKEN);
  async function must(route, json?) {
    const { status, text, body } = await api(route, json);
    expect(status, `${route}: ${text}`).toBeLessThan(300);
    return body;
  }
  return { ...site, api, must };
}

export const DEVICE_GRANT = 'urn:ietf:params:oauth:grant-type:device_code';

/** The options of a site whose settings give this tenant an app with the device flow. */
export function withDeviceApp(tenant) {
  return {
    clients: { tv: { tenant, grant_types: ['authorization_code', DEVICE_GRANT] } },
    provider: { features: { deviceFlow: { enabled: true } } },
  };
}

/** A new tenant, with an `api` that uses its own token. */
export async function newTenant(site, slug = `t-${randomBytes(4).toString('hex')}`) {
  const path = `/tenants/${slug}`;
  await site.must('POST /tenants', { slug, name: `Name of ${slug}` });
  const { id, token } = await site.must(`POST ${path}/tokens`, { name: `token of ${slug}` });
  return { slug, path, token, tokenId: id, api: apiOf(site, token) };
}

/** An account that the tenant has made, with a password. */
export async function managedPerson(site, { slug }, role = 'member', login = freshLogin()) {
  const person = { login, password: PASSWORD };
  const { id } = await site.must('POST /accounts', { ...person, tenant: slug, role });
  return { ...person, id };
}

export async function withId(site, person) {
  return Object.assign(person, { id: (await findClaimant(site.core, person.login)).account.id });
}

/** Accepts an invitation in the person's own browser, which is signed in. */
export async function accept(person, { url }) {
  await person.browser.open(url);
  await person.browser.post('/account/invitation', { csrf: person.browser.csrf });
  return person;
}

export async function join(site, person, { path }, role = 'member') {
  await accept(person, await site.must(`POST ${path}/invitations`, { role }));
  return withId(site, person);
}

/** Someone who signed up with a passkey, and was then invited. */
export async function invitedPerson(site, tenant, role = 'member') {
  return join(site, await passkeyPerson(site), tenant, role);
}

export async function operatorPerson(site) {
  const person = await accept(await passkeyPerson(site), await site.must('POST /operator-link'));
  return withId(site, person);
}
