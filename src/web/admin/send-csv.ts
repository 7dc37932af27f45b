import { Readable } from 'node:stream';
import type { Context } from 'koa';
import { SECURITY_HEADERS } from '../page/respond.js';

export function sendCsv(ctx: Context, csv: AsyncIterable<string>): void {
  ctx.set(SECURITY_HEADERS);
  ctx.attachment('events.csv');
  ctx.type = 'text/csv; charset=utf-8';
  ctx.body = Readable.from(csv, { objectMode: false });
}
