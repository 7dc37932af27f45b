import { ADMIN_TOKEN } from '../../limits/ready-server.js';
import type { Issuer } from '../rules/rights.js';
import { isPerson } from '../rules/rights.js';
import type { Tenant } from '../rules/tenants.js';
import type { World } from '../world.js';
import { whenSignedIn } from './sign-in.js';
import { Sitting } from './sitting.js';

/** One thing that an admin does, at both of its doors. */
export interface Request {
  /** The method and the path in the admin API, under the tenant unless it starts with `//`. */
  api: string;
  /** Where the console posts it, under the tenant. */
  form: string;
  fields?: Record<string, unknown>;
  /** What the form has in place of `fields`. */
  formFields?: Record<string, unknown>;
}

export interface Answer {
  done: boolean;
  /** The link or the token that is shown once. */
  secret?: string;
  refusal?: string;
}

async function callApi(world: World, bearer: string, { slug }: Tenant, { api, fields }: Request) {
  const [method, path] = api.split(' ');
  const address = path.startsWith('//') ? path.slice(1) : `/tenants/${slug}${path}`;
  const response = await fetch(`${world.server.issuer}/admin/api${address}`, {
    method,
    headers: { authorization: `Bearer ${bearer}`, 'content-type': 'application/json' },
    body: fields && JSON.stringify(fields),
  });
  if (response.status >= 500) throw new Error(`${api} answered ${response.status}`);
  const { url, token, detail } = JSON.parse((await response.text()) || '{}');
  return { done: response.ok, secret: url ?? token, refusal: detail };
}

/** The form is posted whether or not the console shows it, as from a tab that was left open. */
async function postForm(sitting: Sitting, { slug }: Tenant, request: Request) {
  const { form, fields = {}, formFields = fields } = request;
  const { browser } = sitting;
  const filled = Object.entries(formFields).filter(([, value]) => value !== undefined);
  const answered = await whenSignedIn(sitting, async () => {
    if (!browser.url.endsWith('/account')) await sitting.open('/account');
    await browser.post(`/admin/tenants/${slug}${form}`, [...filled, ['csrf', browser.csrf]]);
  });
  if (!answered) return undefined;
  if (browser.status >= 500) throw new Error(`${form} answered ${browser.status}`);
  const secret = browser.page.querySelector('[data-secret]')?.text;
  return { done: !browser.alert, secret, refusal: browser.alert };
}

/** People use the console, and the rest use the API. Someone who cannot sign in gets no answer. */
export function send(
  world: World,
  by: Issuer,
  tenant: Tenant,
  request: Request,
): Promise<Answer | undefined> {
  if (isPerson(by)) return postForm(new Sitting(world, by), tenant, request);
  return callApi(world, by === 'operator' ? ADMIN_TOKEN : by.bearer, tenant, request);
}
