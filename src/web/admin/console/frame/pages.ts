import { isOperator } from '../../../../admin/operation/authority.js';
import { showTenant } from '../../../../admin/tenants/tenants.js';
import { type Refusal, refuse } from '../../../../outcomes/outcome.js';
import { MINUTE } from '../../../../runtime/clock.js';
import type { Form } from '../../../http/form.js';
import { type Message, notice, type Page, redirect, render } from '../../../page/respond.js';
import { type Stash, stash } from '../../../page/stash.js';
import { query, type Visit } from '../../../page/visit.js';
import { statusOf } from '../../status.js';
import { type AdminVisit, CONFIRMED, withQuery } from './console.js';

/** A token, a secret or a link, which the next page shows once. `text` is a key under `admin.once.`. */
export interface Secret {
  text: string;
  value: string;
}

function secretOf(admin: AdminVisit): Stash<Secret> {
  return stash(admin, { name: 'once', path: '/admin', life: MINUTE }, admin.session.uid);
}

/** The query string, read as a form is. */
export function queryOf(visit: Visit): Form {
  return (name) => query(visit, name) ?? '';
}

/** The path of a page of the tenant in the address. */
export function tenantPath({ params }: Visit, page = ''): string {
  return `/admin/tenants/${encodeURIComponent(params.slug ?? '')}${page}`;
}

/** A schema's own messages are in English, and name the fields of the API. */
function inConsoleWords(refusal: Refusal): Refusal {
  if (refusal.reason !== 'invalid') return refusal;
  const field = String(refusal.values?.field).replace(/\.\d+$/, '');
  const explained = [
    'slug',
    'name',
    'client_id',
    'graceDays',
    'maxSessionMinutes',
    'keys',
    'expiresAt',
  ];
  if (field === 'keys.aaguids') return refuse('invalid-aaguids');
  return refuse(explained.includes(field) ? `invalid-${field}` : 'invalid-form');
}

/** Renders a page of the console. Under a tenant's path, that tenant is opened for its heading. */
export async function show(
  admin: AdminVisit,
  template: string,
  { message, ...page }: Page = {},
): Promise<Refusal | undefined> {
  if (message?.ok === false && message.reason === 'sign-in-again') return message;
  const tenant = admin.slug === '' ? undefined : await showTenant.run(admin);
  if (tenant?.ok === false) return tenant;
  const secret = secretOf(admin).peek();
  if (secret) secretOf(admin).clear();
  const operator = isOperator(admin.acting);
  const adminRoles = admin.account.memberships.filter(({ role }) => role === 'admin');
  const confirmed = query(admin, CONFIRMED) ? notice('try-again-now') : undefined;
  render(admin, `admin/${template}`, {
    ...page,
    message: message?.ok === false ? inConsoleWords(message) : (message ?? confirmed),
    status: message?.ok === false ? statusOf(message) : undefined,
    tenant,
    secret,
    operator,
    here: tenant ? tenantPath(admin) : '/admin',
    hasOthers: operator || adminRoles.length > 1,
    typed: admin.form,
    when: (date: string) => admin.language.dateTime(Date.parse(date)),
    number: new Intl.NumberFormat(admin.language.locale).format,
  });
  return undefined;
}

/** After a change. A secret travels in a cookie, so a reload does not make another. */
export function goTo(
  admin: AdminVisit,
  path: string,
  message?: Message,
  secret?: Secret,
): undefined {
  if (secret) secretOf(admin).put(secret);
  redirect(admin, path, message);
}

/** The links under a list, which keep its filters. */
export function pager(
  admin: AdminVisit,
  { next }: { next: string | null },
  filters: Record<string, string> = {},
  path = admin.ctx.path,
): { first?: string; next?: string } {
  return {
    first: query(admin, 'cursor') ? withQuery(path, filters) : undefined,
    next: next === null ? undefined : withQuery(path, { ...filters, cursor: next }),
  };
}

export function pageAsked(visit: Visit): { cursor?: string; limit: number } {
  return { cursor: query(visit, 'cursor'), limit: 50 };
}
