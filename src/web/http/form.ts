import type { Context } from 'koa';
import getRawBody from 'raw-body';

export const BODY_LIMIT = 128 * 1024;

/** A request that no page of ours would send. `reason` is a key under `problem.`. */
export class BadRequest extends Error {
  readonly status: number;
  readonly reason: string;

  constructor(status: number, reason: 'malformed' | 'too-large' | 'forged' | 'not-found') {
    super(reason);
    this.status = status;
    this.reason = reason;
  }
}

/** Every field is text, and empty when it was not sent. */
export type Form = (name: string) => string;

export const EMPTY_FORM: Form = () => '';

export async function readBody(ctx: Context): Promise<Buffer> {
  try {
    return await getRawBody(ctx.req, { limit: BODY_LIMIT, length: ctx.request.length });
  } catch (error) {
    // The rest is thrown away. Closing instead would cut a sender off before it reads the answer.
    ctx.req.resume();
    const tooLarge = Reflect.get(Object(error), 'status') === 413;
    throw tooLarge ? new BadRequest(413, 'too-large') : new BadRequest(400, 'malformed');
  }
}

/** What a host's own body parser left, in Koa or in Express, if one ran first. */
export function parsedByHost(ctx: Context): unknown {
  if (ctx.req.readable) return undefined;
  if (ctx.request.length > BODY_LIMIT) throw new BadRequest(413, 'too-large');
  return Reflect.get(ctx.request, 'body') ?? Reflect.get(ctx.req, 'body') ?? {};
}

export async function readForm(ctx: Context): Promise<Form> {
  const body = parsedByHost(ctx) ?? (await readBody(ctx));
  if (ctx.is('application/x-www-form-urlencoded') === false) throw new BadRequest(415, 'malformed');
  const entries: [string, unknown][] =
    Buffer.isBuffer(body) || typeof body === 'string'
      ? [...new URLSearchParams(body.toString())]
      : Object.entries(body);
  const fields = new Map<string, string>();
  for (const [name, value] of entries) {
    if (typeof value !== 'string' || fields.has(name)) throw new BadRequest(400, 'malformed');
    fields.set(name, value);
  }
  return (name) => fields.get(name) ?? '';
}
