import type { Context, Middleware } from 'koa';
import type Provider from 'oidc-provider';
import { silenceKoa } from '../../oidc/internals/koa-application.js';
import { UnavailableError } from '../../outcomes/errors.js';
import { type Logger, loggable } from '../../runtime/logger.js';
import { BODY_LIMIT } from '../../web/http/form.js';

const ANSWERS = {
  413: ['invalid_request', 'The request is too large.'],
  500: ['server_error', 'Something went wrong on our side. Try again later.'],
  503: ['temporarily_unavailable', 'Signing in is not possible just now. Try again in a moment.'],
} as const;

function answer(ctx: Context, status: keyof typeof ANSWERS): void {
  const [error, description] = ANSWERS[status];
  ctx.status = status;
  ctx.remove('Location');
  ctx.set('Cache-Control', 'no-store');
  if (status === 503) ctx.set('Retry-After', '5');
  const wantsPage = ctx.accepts('json', 'html') === 'html';
  ctx.type = wantsPage ? 'html' : 'json';
  ctx.body = wantsPage
    ? `<!doctype html><html lang="en"><title>${status}</title><p role="alert">${description}</p>`
    : { error, error_description: description };
}

function report(logger: Logger, error: unknown): void {
  if (error instanceof UnavailableError) logger.warn({ cause: error.message }, 'unavailable');
  else logger.error(loggable(error), 'the request failed');
}

/** The last resort, for what neither the plugin nor the provider has answered. */
export const catchFaults: Middleware = async (ctx, next) => {
  try {
    await next();
  } catch (error) {
    report(ctx.state.logger, error);
    answer(ctx, error instanceof UnavailableError ? 503 : 500);
  }
};

/** The provider answers every fault with 500, and tells its listeners. */
export function watchFaults(provider: Provider, logger: Logger): void {
  provider.on('server_error', (ctx, error) => {
    const isAway = error instanceof UnavailableError;
    // Where the answer is a page, the plugin makes it a 503 and logs it.
    if (isAway && !ctx.response.is('json')) return;
    report(ctx.state.logger, error);
    if (isAway) answer(ctx, 503);
  });
  provider.on('backchannel.error', (_ctx, error, client) => {
    // The message may quote the address, with its query.
    const cause = String(error.cause ?? error).replace(/\?\S*/g, '');
    logger.warn({ client: client.clientId, cause }, 'an app did not take its logout token');
  });
  // Koa would print these as text: connections that broke while they were being answered.
  silenceKoa(provider);
}

export const limitBody: Middleware = async (ctx, next) => {
  if (ctx.request.length > BODY_LIMIT) return answer(ctx, 413);
  await next();
  // The provider stops reading a body of unknown length at its own limit, and calls it malformed.
  const { readableDidRead, readableEnded } = ctx.req;
  if (ctx.status === 400 && readableDidRead && !readableEnded) {
    answer(ctx, 413);
    ctx.req.resume();
  }
};
