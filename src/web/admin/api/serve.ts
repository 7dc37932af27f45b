import Router from '@koa/router';
import type { Context } from 'koa';
import type { Acting } from '../../../admin/operation/authority.js';
import { bearerOf } from '../../../admin/operation/bearer.js';
import type { Operation } from '../../../admin/operation/operation.js';
import { isCsv } from '../../../admin/operation/operation.js';
import { refusalText } from '../../../admin/operation/refusal-text.js';
import { OPERATIONS } from '../../../admin/operations.js';
import { pageUrl } from '../../../core/core.js';
import { UnavailableError } from '../../../outcomes/errors.js';
import { loggable } from '../../../runtime/logger.js';
import { BadRequest, BODY_LIMIT } from '../../http/form.js';
import { SECURITY_HEADERS } from '../../page/respond.js';
import { type Site, startVisit, type Visit } from '../../page/visit.js';
import { API_PATH } from '../paths.js';
import { sendCsv } from '../send-csv.js';
import { statusOf } from '../status.js';
import { readJson } from './json-body.js';
import { openApiDocument } from './openapi.js';
import { Problem, sendProblem } from './problem.js';

function problemFor({ core, ctx }: Visit, error: unknown): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof BadRequest) {
    const detail = error.status === 413 ? 'A body may have 128 kB at most.' : 'The body broke off.';
    return new Problem(error.status, error.reason, detail);
  }
  if (error instanceof UnavailableError) {
    core.logger.warn({ cause: error.message }, 'a request was turned away');
    ctx.set('Retry-After', '5');
    return new Problem(503, 'unavailable', 'Wait a few seconds and try again.');
  }
  core.logger.error(loggable(error), 'an API request failed');
  return new Problem(500, 'failed', 'The fault has been logged.');
}

async function perform(visit: Visit, acting: Acting, operation: Operation): Promise<void> {
  const { ctx, params } = visit;
  const input = operation.method === 'GET' ? { ...ctx.query } : await readJson(ctx);
  const { slug, id, name: group } = params;
  const outcome = await operation.run({ acting, slug, id, group }, input);
  if (!outcome.ok) throw new Problem(statusOf(outcome), outcome.reason, refusalText(outcome));
  const { ok: _ok, ...answer } = outcome;
  ctx.status = operation.status;
  if (isCsv(answer)) sendCsv(ctx, answer);
  else if (operation.answer) ctx.body = answer;
}

/**
 * Answers every request under `/admin/api`. It reads no cookie, so no other site can act through a
 * browser. `count` is the per-address limit, which holds only requests without a valid token.
 */
export function adminApi(
  site: Site,
  count: (address: string) => number | undefined,
): (ctx: Context) => Promise<void> {
  const router = new Router({ sensitive: true });
  for (const { method, path, name } of OPERATIONS) {
    router.register(API_PATH + path, [method], () => {}, { name });
  }
  let document: { url: string; json: string } | undefined;

  function route({ core, ctx }: Visit): { operation: Operation; params: Visit['params'] } {
    const { path: onPath, pathAndMethod } = router.match(ctx.path, ctx.method);
    const [layer] = pathAndMethod;
    const operation = OPERATIONS.find(({ name }) => name === layer?.name);
    if (layer && operation) {
      return { operation, params: layer.params(ctx.path, layer.captures(ctx.path)) };
    }
    if (onPath.length === 0) {
      const list = `${core.place.pages}${API_PATH}/openapi.json`;
      throw new Problem(404, 'no-such-route', `See ${list} for the routes.`);
    }
    ctx.set('Allow', onPath.flatMap(({ methods }) => methods).join(', '));
    throw new Problem(405, 'wrong-method', 'See the Allow header for the methods of this path.');
  }

  async function answer(visit: Visit): Promise<void> {
    const { core, ctx } = visit;
    if (ctx.request.length > BODY_LIMIT) throw new BadRequest(413, 'too-large');
    const token = /^Bearer +(\S.*)$/i.exec(ctx.get('authorization'))?.[1];
    const acting = token === undefined ? undefined : await bearerOf(core, token);
    const seconds = acting ? undefined : count(ctx.ip);
    if (seconds !== undefined) {
      ctx.set('Retry-After', String(seconds));
      throw new Problem(429, 'too-many-requests', 'Too many requests without a valid token.');
    }
    if (ctx.path === `${API_PATH}/openapi.json` && ['GET', 'HEAD'].includes(ctx.method)) {
      const url = pageUrl(core, '');
      if (document?.url !== url) document = { url, json: JSON.stringify(openApiDocument(url)) };
      ctx.type = 'json';
      ctx.body = document.json;
      return;
    }
    if (!acting) {
      ctx.set('WWW-Authenticate', token ? 'Bearer error="invalid_token"' : 'Bearer');
      throw new Problem(401, 'invalid-token', 'Send a valid token as Authorization: Bearer.');
    }
    const { operation, params } = route(visit);
    await perform({ ...visit, params }, acting, operation);
  }

  return async (ctx) => {
    const visit = startVisit(site, ctx);
    ctx.set(SECURITY_HEADERS);
    await answer(visit).catch((error) => sendProblem(ctx, problemFor(visit, error)));
  };
}
