import { errors, type KoaContextWithOIDC } from 'oidc-provider';
import { z } from 'zod';
import type { Demand } from '../../accounts/sign-in/decision.js';
import type { Core } from '../../core/core.js';
import { requestedLevel } from '../../policy/acr.js';
import { minLevelWith } from '../clients/apis.js';
import { clientRules } from '../clients/client-settings.js';
import { configurationOf } from '../host/adapter.js';
import {
  hasPrompt,
  isForDevice,
  requestedPermissions,
} from '../internals/authorization-request.js';
import { finishedIn } from '../internals/kept-proofs.js';

/** The authorization parameter with which an app asks that a factor be offered. */
export const ENROL_PARAMETER = 'enrol';

const enrolSchema = z.enum(['passkey', 'security-key', 'totp']).optional();

const acrClaimSchema = z
  .object({
    essential: z.boolean().optional(),
    value: z.string().optional(),
    values: z.array(z.string()).optional(),
  })
  .nullish();

/** The values that the host's own sign-in page may answer with. */
function hostValues(core: Core, { oidc }: KoaContextWithOIDC): string[] {
  if (core.settings.login !== 'host') return [];
  const { acrValues = [] } = configurationOf(core, oidc.provider) ?? {};
  return [...acrValues, ...Object.keys(core.settings.hostAcr)];
}

/** Read from the parameter, since the provider overwrites the parsed claim with `acr_values`. */
function essentialAcr(core: Core, ctx: KoaContextWithOIDC): string[] | undefined {
  const claims = ctx.oidc.params?.claims;
  if (typeof claims !== 'string') return undefined;
  const parsed = acrClaimSchema.safeParse(JSON.parse(claims).id_token?.acr);
  if (!parsed.success) throw new errors.InvalidRequest('claims.id_token.acr is malformed');
  const { essential, value, values } = parsed.data ?? {};
  if (!essential || (value === undefined && values === undefined)) return undefined;
  const listed = [value ?? [], values ?? []].flat();
  if (requestedLevel(listed, core.acrNames)) return listed;
  if (hostValues(core, ctx).some((known) => listed.includes(known))) return listed;
  throw new errors.UnmetAuthenticationRequirements('none of the essential acr values is known');
}

function asksForEmail(ctx: KoaContextWithOIDC): boolean {
  const { scopes, claims } = requestedPermissions(ctx);
  return scopes.includes('email') || claims.includes('email');
}

export function demandOf(core: Core, ctx: KoaContextWithOIDC): Demand {
  const { oidc } = ctx;
  const { acr_values, max_age, [ENROL_PARAMETER]: wanted } = oidc.params ?? {};
  const enrol = enrolSchema.safeParse(wanted);
  if (!enrol.success) {
    throw new errors.InvalidRequest(`${ENROL_PARAMETER} must be passkey, security-key or totp`);
  }
  const finished = finishedIn(oidc.result?.login);
  const offered = finished !== undefined && !finished.byHost;
  const { tenant, allowedGroups, minLevel, requireEmail } = clientRules(oidc.client);
  const apis = Object.keys(requestedPermissions(ctx).resources);
  const mayOffer = !offered && !hasPrompt(ctx, 'none');
  const wantsAddress = requireEmail || (mayOffer && asksForEmail(ctx));
  const maxAge = max_age === undefined ? undefined : Number(max_age);
  return {
    tenant,
    allowedGroups,
    device: isForDevice(ctx) || undefined,
    minLevel: minLevelWith(oidc.provider, minLevel, apis),
    acrValues: typeof acr_values === 'string' ? acr_values.split(' ') : undefined,
    essentialAcr: essentialAcr(core, ctx),
    maxAge: hasPrompt(ctx, 'login') ? 0 : maxAge,
    enrol: mayOffer ? enrol.data : undefined,
    address: wantsAddress ? { required: requireEmail } : undefined,
  };
}
