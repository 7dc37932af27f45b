import { BadRequest, type Form, parsedByHost, readBody } from '../../../http/form.js';
import type { Visit } from '../../../page/visit.js';

/** A form with one file, in its `file` field. It has the same limit as any other body. */
export async function readUpload({ ctx }: Visit): Promise<{ form: Form; upload?: Uint8Array }> {
  const body = parsedByHost(ctx) ?? (await readBody(ctx));
  if (!Buffer.isBuffer(body)) throw new BadRequest(400, 'malformed');
  const headers = { 'content-type': ctx.get('content-type') };
  const fields = await new Response(body, { headers }).formData().catch(() => {
    throw new BadRequest(400, 'malformed');
  });
  const file = fields.get('file');
  return {
    upload: file instanceof Blob ? new Uint8Array(await file.arrayBuffer()) : undefined,
    form(name) {
      const value = fields.get(name);
      return typeof value === 'string' ? value : '';
    },
  };
}
