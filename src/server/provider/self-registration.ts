import type { Middleware } from 'koa';
import { type Configuration, errors, type KoaContextWithOIDC } from 'oidc-provider';
import { z } from 'zod';
import type { Core } from '../../core/core.js';
import { tidyKeyName } from '../../input/names.js';
import { postedFields, replaceRegistration } from '../../oidc/internals/ready-server/parameters.js';
import { callerOf } from '../../oidc/request/caller.js';
import { DAY, HOUR, SECOND } from '../../runtime/clock.js';
import { digest, randomToken } from '../../secrets/tokens.js';
import { EXPIRES_AT, keepClientUntil } from '../../tenants/clients.js';
import { networkOf } from '../../web/http/address-limit.js';
import type { Site } from '../../web/page/visit.js';
import { hasOwnScheme, isLoopback } from './addresses.js';

const UNUSED_LIFE = DAY;
/** From its last token. */
const USED_LIFE = 90 * DAY;

const PER_ADDRESS_PER_HOUR = 40;
const PER_HOUR = 1000;

const ADDRESSES = 'must list 1 to 10 addresses: https, http on loopback, or a scheme of the app';
const METHODS = ['none', 'client_secret_basic', 'client_secret_post'] as const;
const GRANTS = ['authorization_code', 'refresh_token'];

function isSafeRedirect(address: string): boolean {
  const url = URL.parse(address);
  if (!url || url.username || url.password) return false;
  return url.protocol === 'https:' || isLoopback(address) || hasOwnScheme(address);
}

/**
 * All else is left out, as RFC 7591, section 2, allows: the operator's settings, and each address
 * that the server would fetch, post to or link to.
 */
const requestSchema = z.object({
  redirect_uris: z
    .array(z.string(ADDRESSES).max(500, ADDRESSES).refine(isSafeRedirect, ADDRESSES), ADDRESSES)
    .min(1, ADDRESSES)
    .max(10, ADDRESSES),
  client_name: z.string('must be text').transform(tidyKeyName).nullish(),
  grant_types: z
    .array(z.string(), 'must be a list')
    .refine((grants) => grants.includes('authorization_code'), 'must have authorization_code')
    .nullish(),
  token_endpoint_auth_method: z.enum(METHODS, `must be one of ${METHODS.join(', ')}`).nullish(),
});

function metadataFrom(request: unknown, now: number): object {
  const parsed = requestSchema.safeParse(request);
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    throw new errors.InvalidClientMetadata(`${String(issue?.path[0])} ${issue?.message}`);
  }
  const { redirect_uris, client_name, grant_types, token_endpoint_auth_method } = parsed.data;
  return {
    redirect_uris,
    client_name: client_name || undefined,
    grant_types: grant_types?.filter((grant) => GRANTS.includes(grant)),
    token_endpoint_auth_method: token_endpoint_auth_method ?? undefined,
    [EXPIRES_AT]: now + UNUSED_LIFE,
  };
}

/** Counted in the store, since each registration is stored too. Gives the seconds to wait, or 0. */
async function take({ store, clock }: Core, name: string, most: number): Promise<number> {
  const counters = store.documents<{ count: number; until: number }>('counters');
  const id = `registrations:${name}`;
  for (;;) {
    const stored = await counters.get(id);
    const { count, until } = stored?.data ?? { count: 0, until: clock() + HOUR };
    if (count >= most) return Math.max(1, Math.ceil((until - clock()) / SECOND));
    const counted = { count: count + 1, until };
    const outcome = await counters.write(id, stored?.version ?? 0, counted, { expiresAt: until });
    if (outcome === 'written') return 0;
  }
}

async function admit(core: Core, ctx: KoaContextWithOIDC): Promise<void> {
  replaceRegistration(ctx, metadataFrom(postedFields(ctx), core.clock()));
  const network = digest(networkOf(callerOf(ctx).address ?? ''));
  const wait =
    (await take(core, network, PER_ADDRESS_PER_HOUR)) || (await take(core, 'all', PER_HOUR));
  if (wait === 0) return;
  ctx.set('Retry-After', String(wait));
  const tooMany = 'too many clients have registered in this hour';
  throw Object.assign(new errors.CustomOIDCProviderError('too_many_requests', tooMany), {
    statusCode: 429,
  });
}

/** RFC 7591. Such a client gets no token with which to change itself later. */
export function registrationFeatures(site: () => Site): Configuration['features'] {
  return {
    registration: {
      enabled: true,
      idFactory: () => `self-${randomToken(15)}`,
      async issueRegistrationAccessToken(ctx) {
        await admit(site().core, ctx);
        return false;
      },
    },
  };
}

/** A client in a page registers from its own origin, with no cookie. */
const fromAnyOrigin: Middleware = async (ctx, next) => {
  if (ctx.path !== '/reg') return next();
  ctx.set('Access-Control-Allow-Origin', '*');
  if (ctx.method !== 'OPTIONS') return next();
  ctx.set('Access-Control-Allow-Headers', ctx.get('access-control-request-headers'));
  ctx.status = 204;
};

export function serveRegistration({ core, provider }: Site): void {
  provider.use(fromAnyOrigin);
  provider.on('registration_create.success', (ctx) =>
    Reflect.deleteProperty(Object(ctx.body), EXPIRES_AT),
  );
  provider.on('grant.success', ({ oidc: { client } }) => {
    const [expiresAt, until] = [client?.[EXPIRES_AT], core.clock() + USED_LIFE];
    if (!client || typeof expiresAt !== 'number' || expiresAt > until - DAY) return;
    core.background.run('keeping a client', () => keepClientUntil(core, client.clientId, until));
  });
}
