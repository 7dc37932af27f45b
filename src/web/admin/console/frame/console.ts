import { type Acting, actingAs, isTwoFactor } from '../../../../admin/operation/authority.js';
import { type Refusal, refuse } from '../../../../outcomes/outcome.js';
import { administers } from '../../../../policy/rights.js';
import { goSignIn, type SignedIn, signedInAs } from '../../../account/signed-in.js';
import type { Form } from '../../../http/form.js';
import { render } from '../../../page/respond.js';
import type { Handler } from '../../../page/routes.js';
import type { Visit } from '../../../page/visit.js';
import { statusOf } from '../../status.js';

/** A visit from someone with an admin's role somewhere, who has signed in with two factors. */
export interface AdminVisit extends SignedIn {
  acting: Acting;
  /** The parameters of the path. One that the path does not have is empty. */
  slug: string;
  id: string;
  group: string;
  upload?: Uint8Array;
}

/** A refusal that it returns gets a page of its own, or a new sign-in if that is what it needs. */
export type AdminHandler = (admin: AdminVisit) => Promise<Refusal | undefined>;

export interface ConsoleRoute {
  /** `UPLOAD` is a post with a file. */
  method: 'GET' | 'POST' | 'UPLOAD';
  path: string;
  handle: AdminHandler;
  /** The page that holds a post's form, where that has another path. */
  from?: (visit: Visit) => string;
}

/** What the page after a sign-in is told, so that it can ask for the button to be pressed again. */
export const CONFIRMED = 'confirmed';

/** The fields that were filled in, as a query string or as the input of a schema. */
export function filled(form: Form, names: readonly string[]): Record<string, string> {
  return Object.fromEntries(
    names.map((name) => [name, form(name).trim()]).filter(([, value]) => value !== ''),
  );
}

export function withQuery(path: string, fields: Record<string, string>): string {
  const query = new URLSearchParams(fields).toString();
  return query ? `${path}${path.includes('?') ? '&' : '?'}${query}` : path;
}

function wayBack(visit: Visit, { method, from }: ConsoleRoute): string {
  if (method === 'GET') return visit.ctx.url;
  return withQuery(from?.(visit) ?? visit.ctx.path, { [CONFIRMED]: 'yes' });
}

function renderRefusal(member: SignedIn, refusal: Refusal, home: string): void {
  render(member, 'admin/refused', { message: refusal, status: statusOf(refusal), home });
}

/** The functions check again. This is here so that nobody is made to enrol only to be turned away. */
function hasRole({ account }: SignedIn): boolean {
  return account.operator ?? account.memberships.some(({ tenant }) => administers(account, tenant));
}

export function inConsole(route: ConsoleRoute): Handler<Visit & Pick<AdminVisit, 'upload'>> {
  return async (visit) => {
    const returnTo = wayBack(visit, route);
    const member = await signedInAs(visit);
    if (!member) return goSignIn(visit, { returnTo });
    if (!hasRole(member)) return renderRefusal(member, refuse('not-an-admin'), '/account');
    const { core, account, proofs } = member;
    if (!isTwoFactor(proofs)) return goSignIn(member, { returnTo, level: 'mfa' });

    const actor = `${account.operator ? 'operator' : 'admin'}:${account.login}`;
    const acting = actingAs(core, { kind: 'person', account, proofs }, actor);
    const { slug = '', id = '', group = '' } = visit.params;
    const refusal = await route.handle({
      ...member,
      acting,
      slug,
      id,
      group,
      upload: visit.upload,
    });
    if (refusal?.reason === 'sign-in-again') {
      goSignIn(member, { returnTo, level: 'mfa', prompt: 'login' });
    } else if (refusal) {
      renderRefusal(member, refusal, '/admin');
    }
  };
}
