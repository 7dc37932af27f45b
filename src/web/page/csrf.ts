import type { Core } from '../../core/core.js';
import { BadRequest } from '../http/form.js';
import type { Visit } from './visit.js';

/** `browser` is the ID of an interaction or a session, which a cookie has vouched for. */
export function csrfToken({ keyring }: Pick<Core, 'keyring'>, browser: string): string {
  return keyring.sign('csrf', browser).toString('base64url');
}

/** Gives the visit its token. A post must carry that token, and come from no other site. */
export function protect<V extends Visit>(visit: V, browser: string): V {
  const { core, ctx, form } = visit;
  if (ctx.method === 'POST') {
    const signed = core.keyring.verify(Buffer.from(form('csrf'), 'base64url'), 'csrf', browser);
    // A page with `Referrer-Policy: no-referrer`, as a host's may be, posts the origin `null`.
    const origin = ctx.get('origin');
    const foreign = origin !== '' && origin !== 'null' && !core.rp.origins.includes(origin);
    if (!signed || foreign) throw new BadRequest(403, 'forged');
  }
  return { ...visit, csrf: csrfToken(core, browser) };
}
