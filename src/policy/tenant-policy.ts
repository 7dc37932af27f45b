import type { Factor } from './factors.js';
import { atLeast, type Level, strictest } from './levels.js';
import { complies, type KeyRule, meets, type Requirement } from './requirements.js';

export type Role = 'member' | 'admin';

/** The part of a tenant's policy that a member may have to enrol for. */
export interface Bar {
  level: Level;
  adminLevel?: Level;
  /** Applies to those whose level is `phr` or `phrh`. */
  keys?: KeyRule;
  /**
   * Until this date, members who cannot meet the bar are held to the one before it. It is kept once
   * it is over, in case more time is given.
   */
  grace?: { until: number; before: Bar };
}

export interface TenantPolicy extends Bar {
  /** The oldest sign-in that still counts. */
  maxSessionMinutes?: number;
  forbidRememberedBrowsers?: boolean;
  forbidDeviceFlow?: boolean;
}

/** An account's place in one tenant. */
export interface Place {
  tenant: string;
  role: Role;
  policy: TenantPolicy;
  /** It is in the host's own tables, so it cannot be left here. */
  hosted?: true;
}

/** What a bar asks of a member once any grace period is over. */
export function requirementOf(bar: Bar, { tenant, role }: Omit<Place, 'policy'>): Requirement {
  const level = strictest([bar.level, (role === 'admin' && bar.adminLevel) || bar.level]);
  return { level, source: 'tenant', tenant, keys: atLeast(level, 'phr') ? bar.keys : undefined };
}

/** What a tenant asks of a member today. Grace waives only what the member cannot meet yet. */
export function requirementToday(
  place: Place,
  factors: readonly Factor[],
  now: number,
  bar: Bar = place.policy,
): Requirement {
  const requirement = requirementOf(bar, place);
  if (!bar.grace || now >= bar.grace.until || complies(factors, requirement)) return requirement;
  const before = requirementToday(place, factors, now, bar.grace.before);
  return meets(factors, before) || atLeast(requirement.level, before.level) ? before : requirement;
}

function withoutPastGrace({ level, adminLevel, keys, grace }: Bar, now: number): Bar {
  const running = grace && now < grace.until;
  return {
    level,
    adminLevel,
    keys,
    grace: running ? { ...grace, before: withoutPastGrace(grace.before, now) } : undefined,
  };
}

/** Whoever meets `other` meets `bar`, in either role. */
function asksNoMore(bar: Bar, other: Bar): boolean {
  return (['member', 'admin'] as const).every((role) => {
    const asked = requirementOf(bar, { tenant: '', role });
    const met = requirementOf(other, { tenant: '', role });
    const [allowed = [], held = []] = [asked.keys?.aaguids, met.keys?.aaguids];
    return (
      atLeast(met.level, asked.level) &&
      (!asked.keys?.deviceBound || met.keys?.deviceBound) &&
      (allowed.length === 0 || (held.length > 0 && held.every((one) => allowed.includes(one))))
    );
  });
}

const NO_BAR: Bar = { level: 'single' };

/**
 * The policy to store in place of `current`. One that asks no more than `current` corrects it, so
 * its grace goes back to the policy before that, even if there was none or it is over.
 */
export function replacePolicy(
  current: TenantPolicy,
  wanted: Omit<TenantPolicy, 'grace'>,
  graceUntil: number,
  now: number,
): TenantPolicy {
  // An older record does not say what came before it.
  const unknown = asksNoMore(current, wanted) ? NO_BAR : current;
  const earlier = asksNoMore(wanted, current) ? (current.grace?.before ?? unknown) : current;
  const before = withoutPastGrace(earlier, now);
  const waivesNothing = !before.grace && asksNoMore(wanted, before);
  return { ...wanted, grace: waivesNothing ? undefined : { until: graceUntil, before } };
}
