import Router, { type RouterContext } from '@koa/router';
import { UnavailableError } from '../../outcomes/errors.js';
import { loggable } from '../../runtime/logger.js';
import { BadRequest, readForm } from '../http/form.js';
import { renderProblem } from './respond.js';
import { type Site, startVisit, type Visit } from './visit.js';

export type Handler<V = Visit> = (visit: V) => void | Promise<void>;

/** Says whether a visit may go on. If it may not, it has been answered. */
export type Gate = (visit: Visit) => boolean;

export function renderFault(visit: Visit, error: unknown): void {
  if (error instanceof BadRequest) {
    renderProblem(visit, error.status, error.reason);
  } else if (error instanceof UnavailableError) {
    visit.core.logger.warn({ cause: error.message }, 'a request was turned away');
    visit.ctx.set('Retry-After', '5');
    renderProblem(visit, 503, 'unavailable');
  } else {
    visit.core.logger.error(loggable(error), 'a page failed');
    renderProblem(visit, 500, 'failed');
  }
}

const areaOf = (path: string): string => path.split('/', 2)[1] ?? '';

/** Our routes. Each gets a `Visit`, and whatever it throws becomes a page. */
export class Routes {
  /** By the first segment of their paths, since a router tries each of its routes in turn. */
  readonly #routers = new Map<string, Router>();
  readonly #site: Site;
  readonly #gate: Gate;

  constructor(site: Site, gate: Gate) {
    this.#site = site;
    this.#gate = gate;
  }

  get(path: string, handler: Handler): void {
    this.on('GET', path, handler);
  }

  /** The body is read as a form. */
  post(path: string, handler: Handler): void {
    this.on('POST', path, async (visit) => handler({ ...visit, form: await readForm(visit.ctx) }));
  }

  /** The body is left unread. */
  on(method: string, path: string, handler: Handler): void {
    const router = this.#routers.get(areaOf(path)) ?? new Router({ sensitive: true });
    this.#routers.set(areaOf(path), router);
    router.register(path, [method], async (ctx: RouterContext) => {
      const visit = startVisit(this.#site, ctx, ctx.params);
      try {
        if (this.#gate(visit)) await handler(visit);
      } catch (error) {
        renderFault(visit, error);
      }
    });
  }

  middleware(): ReturnType<Router['routes']> {
    const areas = new Map([...this.#routers].map(([area, router]) => [area, router.routes()]));
    return (ctx, next) => areas.get(areaOf(ctx.path))?.(ctx, next) ?? next();
  }
}
