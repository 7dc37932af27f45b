import type { Context } from 'koa';
import type Provider from 'oidc-provider';
import { alsoCompare } from '../../oidc/internals/ready-server/client-checks.js';
import { findClient } from '../../oidc/sessions/sessions.js';

export interface Credentials {
  id: string;
  secret: string;
}

/** The Basic header's two parts, as they were sent. */
export function basicCredentials(ctx: Pick<Context, 'get'>): Credentials | undefined {
  const [, encoded] = /^basic +([\w+/]+=*)$/i.exec(ctx.get('authorization')) ?? [];
  const text = encoded ? Buffer.from(encoded, 'base64').toString() : '';
  const colon = text.indexOf(':');
  return colon < 0 ? undefined : { id: text.slice(0, colon), secret: text.slice(colon + 1) };
}

function decodes(text: string): boolean {
  try {
    return /^[ -~]*$/.test(decodeURIComponent(text));
  } catch {
    return false;
  }
}

/** RFC 6749, section 2.3.1, has both parts form-encoded. Many clients send them as they are. */
export function acceptUnencodedSecrets(provider: Provider): void {
  alsoCompare(provider, (ctx) => basicCredentials(ctx)?.secret);

  // The provider would refuse these before it compares anything.
  const needsEncoding = async ({ id, secret }: Credentials): Promise<boolean> =>
    !decodes(id) ||
    !decodes(secret) ||
    (id.includes('+') && (await findClient(provider, id)) !== undefined);

  provider.use(async (ctx, next) => {
    const sent = basicCredentials(ctx);
    if (sent && (await needsEncoding(sent))) {
      const encoded = [sent.id, sent.secret].map(encodeURIComponent).join(':');
      ctx.req.headers.authorization = `Basic ${btoa(encoded)}`;
    }
    return next();
  });
}
