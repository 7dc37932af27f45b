import { errors, type KoaContextWithOIDC } from 'oidc-provider';
import { z } from 'zod';
import type { Demand } from '../../accounts/sign-in/decision.js';
import type { Core } from '../../core/core.js';
import { requestedLevel } from '../../policy/acr.js';
import { minLevelWith } from '../clients/apis.js';
import { clientRules } from '../clients/client-settings.js';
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

/** Read from the parameter, since the provider overwrites the parsed claim with `acr_values`. */
function essentialAcr(core: Pick<Core, 'acrNames'>, claims: unknown): string[] | undefined {
  if (typeof claims !== 'string') return undefined;
  const parsed = acrClaimSchema.safeParse(JSON.parse(claims).id_token?.acr);
  if (!parsed.success) throw new errors.InvalidRequest('claims.id_token.acr is malformed');
  const { essential, value, values } = parsed.data ?? {};
  if (!essential || (value === undefined && values === undefined)) return undefined;
  const listed = [value ?? [], values ?? []].flat();
  if (requestedLevel(listed, core.acrNames)) return listed;
  throw new errors.UnmetAuthenticationRequirements('none of the essential acr values is known');
}

function asksForEmail(ctx: KoaContextWithOIDC): boolean {
  const { scopes, claims } = requestedPermissions(ctx);
  return scopes.includes('email') || claims.includes('email');
}

export function demandOf(core: Pick<Core, 'acrNames'>, ctx: KoaContextWithOIDC): Demand {
  const { oidc } = ctx;
  const { acr_values, claims, max_age, [ENROL_PARAMETER]: wanted } = oidc.params ?? {};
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
    essentialAcr: essentialAcr(core, claims),
    maxAge: hasPrompt(ctx, 'login') ? 0 : maxAge,
    enrol: mayOffer ? enrol.data : undefined,
    address: wantsAddress ? { required: requireEmail } : undefined,
  };
}
