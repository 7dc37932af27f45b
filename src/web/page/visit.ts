import type { Context } from 'koa';
import type { MountedCore } from '../../core/apps.js';
import { withCaller } from '../../core/core.js';
import { callerOf } from '../../oidc/request/caller.js';
import { placeOf } from '../../oidc/request/place.js';
import type { Mounted } from '../../oidc/sessions/sessions.js';
import { firstLocale } from '../../text/locales.js';
import { type Translator, translator } from '../../text/translator.js';
import type { Assets } from '../assets/assets.js';
import { EMPTY_FORM, type Form } from '../http/form.js';

export interface Site extends Mounted {
  core: MountedCore;
  assets: Assets;
}

/** One request to one of our pages. */
export interface Visit extends Site {
  ctx: Context;
  params: Record<string, string | undefined>;
  form: Form;
  language: Translator;
  /** The token that this page's forms carry, once it is known whose page it is. */
  csrf?: string;
}

export function query({ ctx }: Visit, name: string): string | undefined {
  const value = ctx.query[name];
  return typeof value === 'string' ? value : undefined;
}

/** `ui_locales` comes before the browser's own languages. */
export function speaking<V extends Visit>(visit: V, uiLocales: unknown): V {
  const locale = typeof uiLocales === 'string' ? firstLocale(uiLocales.split(' ')) : undefined;
  if (!locale) return visit;
  return { ...visit, language: translator(locale), core: withCaller(visit.core, { locale }) };
}

export function startVisit(site: Site, ctx: Context, params: Visit['params'] = {}): Visit {
  const locale = firstLocale(ctx.acceptsLanguages());
  // The ready server's logger for this request adds its ID.
  const logger = ctx.state.logger?.error ? ctx.state.logger : site.core.logger;
  const place = placeOf(site.core, site.provider, ctx);
  const core = withCaller({ ...site.core, logger, place }, { ...callerOf(ctx), locale });
  const visit = { ...site, core, ctx, params, form: EMPTY_FORM, language: translator(locale) };
  return speaking(visit, query(visit, 'ui_locales'));
}
