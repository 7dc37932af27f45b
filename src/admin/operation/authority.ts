import type { Account } from '../../accounts/account.js';
import type { Issuer } from '../../accounts/issuers.js';
import { membershipOf } from '../../accounts/memberships/membership.js';
import type { MountedCore } from '../../core/apps.js';
import { withCaller } from '../../core/core.js';
import { type Outcome, type Refusal, refuse } from '../../outcomes/outcome.js';
import { recent } from '../../policy/changes.js';
import type { Evidence } from '../../policy/factors.js';
import { meets } from '../../policy/requirements.js';
import { administers, shutOutAt } from '../../policy/rights.js';
import { findTenant, type Tenant } from '../../tenants/tenant.js';

export type Authority =
  /** The operator's token, or the command line. */
  | { kind: 'operator'; issuer?: Issuer }
  /** A tenant's token. It has `lapsed` if its issuer is no longer an admin. */
  | { kind: 'token'; tenant: string; issuer?: Issuer; lapsed?: boolean }
  /** Someone in the console, with the proofs of their sign-in. */
  | { kind: 'person'; account: Account; proofs: readonly Evidence[] };

/** Who calls an operation. */
export interface Acting {
  core: MountedCore;
  authority: Authority;
}

/** `recent`: the action hands out power or cannot be undone, so a person must just have signed in. */
export type Need = 'any' | 'recent';

/** `actor` goes into every event. */
export function actingAs(core: MountedCore, authority: Authority, actor: string): Acting {
  return { core: withCaller(core, { actor }), authority };
}

/** What is recorded with a link or an invitation, so that it ends with its source. */
export function issuerOf({ authority }: Acting): Issuer | undefined {
  if (authority.kind !== 'person') return authority.issuer;
  return { kind: 'person', id: authority.account.id, name: authority.account.login };
}

export function isTwoFactor(proofs: readonly Evidence[]): boolean {
  return meets(proofs, { level: 'mfa', source: 'change' });
}

export function isOperator({ authority }: Acting): boolean {
  if (authority.kind !== 'person') return authority.kind === 'operator';
  return authority.account.operator === true && isTwoFactor(authority.proofs);
}

export function isSelf({ authority }: Acting, { id }: Account): boolean {
  return authority.kind === 'person' && authority.account.id === id;
}

function signInRefusal({ core, authority }: Acting, need: Need, since = 0): Refusal | undefined {
  if (authority.kind !== 'person') return undefined;
  const proofs = authority.proofs.filter(({ at }) => at >= since);
  const counted = need === 'recent' ? recent(proofs, core.clock()) : proofs;
  return isTwoFactor(counted) ? undefined : refuse('sign-in-again');
}

export function operatorRefusal(acting: Acting, need: Need = 'any'): Refusal | undefined {
  return isOperator(acting) ? signInRefusal(acting, need) : refuse('operator-only');
}

function tenantRefusal(acting: Acting, slug: string, need: Need): Refusal | undefined {
  const { authority } = acting;
  if (isOperator(acting)) return signInRefusal(acting, need);
  if (authority.kind === 'token' && authority.tenant === slug) return undefined;
  if (authority.kind === 'person' && administers(authority.account, slug)) {
    return signInRefusal(acting, need, shutOutAt(membershipOf(authority.account, slug)));
  }
  return refuse('no-such-tenant');
}

/** Someone else's tenant reads as absent. */
export async function openTenant(
  acting: Acting,
  slug: string,
  need: Need = 'any',
): Promise<Outcome<{ tenant: Tenant }>> {
  const refusal = tenantRefusal(acting, slug, need);
  if (refusal) return refusal;
  const tenant = await findTenant(acting.core, slug);
  return tenant ? { ok: true, tenant } : refuse('no-such-tenant');
}
