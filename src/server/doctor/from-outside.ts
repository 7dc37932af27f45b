import { z } from 'zod';
import { SECOND } from '../../runtime/clock.js';
import { systemCode } from '../../runtime/system-code.js';
import type { ServerSettings } from '../settings/load.js';
import { type Finding, fail, ok, warn } from './finding.js';

const discoverySchema = z.object({ issuer: z.string() });
const healthSchema = z.object({ forwardedFor: z.enum(['absent', 'believed', 'ignored']) });

async function ask<T>(issuer: string, path: string, schema: z.ZodType<T>) {
  const response = await fetch(issuer.replace(/\/$/, '') + path, {
    redirect: 'manual',
    signal: AbortSignal.timeout(5 * SECOND),
  });
  const { data } = schema.safeParse(await response.json().catch(() => undefined));
  return { data, status: response.status, date: Date.parse(response.headers.get('date') ?? '') };
}

function unreachable(issuer: string, error: unknown): Finding {
  const code = (error instanceof Error && systemCode(error.cause)) || 'no answer';
  if (code === 'ECONNREFUSED') {
    return warn('issuer', `nothing listens at ${issuer}; start the server, and run this again`);
  }
  return fail('issuer', `cannot reach ${issuer} (${code}); check its DNS, certificate and proxy`);
}

async function checkProxy({ plugin: { issuer } }: ServerSettings): Promise<Finding> {
  const { data } = await ask(issuer, '/healthz', healthSchema);
  const shared = 'all visitors share one rate limit';
  switch (data?.forwardedFor) {
    case 'believed':
      return ok('proxy', 'X-Forwarded-For arrives, from a trusted proxy');
    case 'ignored':
      return fail(
        'proxy',
        `X-Forwarded-For is not believed, so ${shared}; add the address in the server's request log to trustedProxies`,
      );
    case 'absent':
      // The server itself never speaks TLS.
      return issuer.startsWith('https:')
        ? fail('proxy', `no X-Forwarded-For arrives, so ${shared}; have the proxy append it`)
        : ok('proxy', 'none is in front');
    default:
      return warn('proxy', '/healthz is not passed on, so X-Forwarded-For was not checked');
  }
}

/** Asks the issuer's address as an app would. `offset` is how far its clock is ahead of ours. */
export async function checkFromOutside(
  settings: ServerSettings,
): Promise<{ findings: Finding[]; offset?: number }> {
  const { issuer } = settings.plugin;
  try {
    const discovery = await ask(issuer, '/.well-known/openid-configuration', discoverySchema);
    const offset = discovery.date - Date.now();
    const named = discovery.data?.issuer;
    if (named === issuer) {
      const findings = [ok('issuer', `${issuer} answers as itself`), await checkProxy(settings)];
      return { findings, offset: Number.isNaN(offset) ? undefined : offset };
    }
    const message = named
      ? `the server at ${issuer} calls itself ${named}; give both the same issuer`
      : `discovery at ${issuer} answers ${discovery.status}; have the proxy pass the whole path on to the server`;
    return { findings: [fail('issuer', message)] };
  } catch (error) {
    return { findings: [unreachable(issuer, error)] };
  }
}
