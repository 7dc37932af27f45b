import type { Middleware } from 'koa';

/** Koa calls an empty text `text/plain`, and strict clients refuse a type that they did not ask for. */
export const untypedWhenEmpty: Middleware = async (ctx, next) => {
  await next();
  if (ctx.body === '') ctx.remove('Content-Type');
};
