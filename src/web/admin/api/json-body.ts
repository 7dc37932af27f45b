import type { Context } from 'koa';
import { nestsWithin } from '../../../input/nesting.js';
import { BadRequest, BODY_LIMIT, parsedByHost, readBody } from '../../http/form.js';
import { Problem } from './problem.js';

/** A client's `jwks` is the deepest that any operation takes. */
const MAX_DEPTH = 8;

function parse(body: Buffer | string): unknown {
  try {
    const decoder = new TextDecoder('utf-8', { fatal: true });
    return JSON.parse(typeof body === 'string' ? body : decoder.decode(body));
  } catch {
    // The parser's own message quotes the text, which may hold a password.
    throw new Problem(400, 'malformed', 'The body is not JSON in UTF-8.');
  }
}

/** No body at all reads as `{}`. */
export async function readJson(ctx: Context): Promise<unknown> {
  if (!ctx.request.length && !ctx.get('transfer-encoding')) return {};
  const body = parsedByHost(ctx) ?? (await readBody(ctx));
  if (!ctx.is('application/json', '+json')) {
    throw new Problem(415, 'not-json', 'Send the body with Content-Type: application/json.');
  }
  const value = Buffer.isBuffer(body) || typeof body === 'string' ? parse(body) : body;
  if (!nestsWithin(value, MAX_DEPTH)) {
    throw new Problem(400, 'too-deep', `The body may nest ${MAX_DEPTH} levels at most.`);
  }
  // A host's parser has its own limit, and a chunked body does not say its length.
  if (Buffer.byteLength(JSON.stringify(value)) > BODY_LIMIT) throw new BadRequest(413, 'too-large');
  return value;
}
