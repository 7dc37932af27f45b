import { Readable } from 'node:stream';
import type { Context } from 'koa';
import type { CsvFile } from '../../admin/operation/csv.js';
import { SECURITY_HEADERS } from '../page/respond.js';

export function sendCsv(ctx: Context, { filename, csv }: CsvFile): void {
  ctx.set(SECURITY_HEADERS);
  ctx.attachment(filename);
  ctx.type = 'text/csv; charset=utf-8';
  ctx.body = Readable.from(csv, { objectMode: false });
}
