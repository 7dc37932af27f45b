import { pageUrl } from '../../core/core.js';
import type { Refusal } from '../../outcomes/outcome.js';
import { MINUTE } from '../../runtime/clock.js';
import { type Stash, stash } from './stash.js';
import type { Visit } from './visit.js';

/**
 * There is no `form-action`: browsers apply it to every redirect after a post, and a sign-in ends
 * in redirects through apps whose addresses are not known here.
 */
const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' data:",
  "connect-src 'self'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join('; ');

export const SECURITY_HEADERS = {
  'Content-Security-Policy': CONTENT_SECURITY_POLICY,
  'X-Frame-Options': 'DENY',
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'same-origin',
  'Cache-Control': 'no-store',
};

/** What the next page says: a key under `notice.`, or a refusal. */
export type Message = { ok: true; notice: string; values?: Refusal['values'] } | Refusal;

export function notice(key: string, values?: Refusal['values']): Message {
  return { ok: true, notice: key, values };
}

const STATUS: Record<string, number> = {
  wait: 429,
  'password-off': 429,
  'totp-off': 429,
  'too-many-mails': 429,
  'not-now': 403,
  'sign-in-again': 403,
  'sign-up-closed': 403,
  suspended: 403,
};

function flash(visit: Visit): Stash<Message> {
  return stash(visit, { name: 'message', life: MINUTE });
}

/** The page's script fetches WebAuthn options. It gets each kind of answer as JSON. */
function isFetch({ ctx }: Visit): boolean {
  return ctx.method === 'POST' && ctx.path.endsWith('/options');
}

function textOf({ language }: Visit, message: Message): string {
  if (message.ok) return language.t(`notice.${message.notice}`, message.values);
  const seconds = message.values?.seconds;
  const when = typeof seconds === 'number' ? language.after(seconds) : undefined;
  return language.t(`refusal.${message.reason}`, { when, ...message.values });
}

export interface Page {
  /** Shown as an alert or a status. A refusal also sets the status code. */
  message?: Message;
  status?: number;
  [value: string]: unknown;
}

export function render(visit: Visit, template: string, page: Page = {}): void {
  const { ctx, core, language, assets, csrf } = visit;
  const refusal = page.message?.ok === false ? page.message : undefined;
  ctx.status = page.status ?? (refusal ? (STATUS[refusal.reason] ?? 400) : 200);
  ctx.set(SECURITY_HEADERS);
  if (refusal?.values?.seconds) ctx.set('Retry-After', String(refusal.values.seconds));
  if (isFetch(visit)) {
    ctx.body = refusal
      ? { error: textOf(visit, refusal), reason: refusal.reason }
      : { reload: true };
    return;
  }

  const carried = flash(visit).peek();
  if (carried) flash(visit).clear();
  const message = page.message ?? carried;
  const text = message && textOf(visit, message);
  ctx.type = 'html';
  ctx.body = core.templates(template, {
    ...language,
    base: core.place.pages,
    service: core.settings.serviceName,
    asset: (name: string) => core.place.pages + assets.path(name),
    hasLogo: assets.hasLogo,
    csrf,
    ...page,
    alert: message?.ok === false ? text : undefined,
    notice: message?.ok ? text : undefined,
  });
}

export function redirectTo(visit: Visit, url: string): void {
  const { ctx } = visit;
  ctx.set('Cache-Control', 'no-store');
  if (isFetch(visit)) {
    ctx.status = 409;
    ctx.body = { redirect: url };
    return;
  }
  ctx.status = 303;
  ctx.redirect(url);
}

/** Goes to one of our paths, and has that page show the message. */
export function redirect(visit: Visit, path: string, message?: Message): void {
  if (message) flash(visit).put(message);
  redirectTo(visit, pageUrl(visit.core, path));
}

export function sendOptions({ ctx }: Visit, options: object): void {
  ctx.set('Cache-Control', 'no-store');
  ctx.body = { options };
}

/** A page with one explanation and at most one way on. `problem` is a key under `problem.`. */
export function renderProblem(
  visit: Visit,
  status: number,
  problem: string,
  link?: { href: string; label: string },
): void {
  if (isFetch(visit)) {
    visit.ctx.status = status;
    visit.ctx.body = { error: visit.language.t(`problem.${problem}.text`), link };
    return;
  }
  render(visit, 'problem', { status, problem, link });
}
