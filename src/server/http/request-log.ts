import { randomUUID } from 'node:crypto';
import type { Middleware } from 'koa';
import type { Logger } from 'pino';
import { isRoutine, refusalNoted } from '../../oidc/request/refusal-note.js';
import type { Logger as PluginLogger } from '../../runtime/logger.js';
import { PROBES } from './health.js';

const BEFORE_A_SECRET = new Set(['link', 'invitation', 'sign-in', 'auth']);
const WORD = /^[a-z.-]{0,26}$/;
const MAX_SEGMENTS = 8;

/** Keeps only plain words, so that the token of a mistyped or mangled link is hidden as well. */
function loggablePath(path: string): string {
  return path
    .split('/', MAX_SEGMENTS)
    .map((segment, index, all) =>
      WORD.test(segment) && !BEFORE_A_SECRET.has(all[index - 1] ?? '') ? segment : '*',
    )
    .join('/');
}

/** Lighter than pino's child logger, and most requests log nothing through it. */
class RequestLogger implements PluginLogger {
  readonly #root: Logger;
  readonly #requestId: string;

  constructor(root: Logger, requestId: string) {
    this.#root = root;
    this.#requestId = requestId;
  }

  info(fields: object, message: string): void {
    this.#root.info({ requestId: this.#requestId, ...fields }, message);
  }

  warn(fields: object, message: string): void {
    this.#root.warn({ requestId: this.#requestId, ...fields }, message);
  }

  error(fields: object, message: string): void {
    this.#root.error({ requestId: this.#requestId, ...fields }, message);
  }
}

/** One line for each request, with why it was refused. Its ID is also on the answer, and on all that the request logs. */
export function requestLog(root: Logger): Middleware {
  return async (ctx, next) => {
    const started = performance.now();
    const requestId = randomUUID();
    ctx.state.logger = new RequestLogger(root, requestId);
    ctx.set('X-Request-Id', requestId);
    await next();
    const { method, path, ip: address } = ctx.request;
    const refusal = refusalNoted(ctx);
    const usual = PROBES.has(path) ? 'debug' : 'info';
    const level = refusal && !isRoutine(refusal) ? 'warn' : usual;
    if (!root.isLevelEnabled(level)) return;
    const { status } = ctx.response;
    const ms = Math.round((performance.now() - started) * 10) / 10;
    const line = { requestId, method, path: loggablePath(path), status, ms, address, ...refusal };
    root[level](line, 'request');
  };
}
