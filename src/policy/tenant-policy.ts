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

function sameBar(a: Bar, b: Bar): boolean {
  const text = ({ level, adminLevel, keys }: Bar): string =>
    JSON.stringify([level, adminLevel, Boolean(keys?.deviceBound), keys?.aaguids ?? []]);
  return text(a) === text(b);
}

const NO_BAR: Bar = { level: 'single' };

/** The policy to store in place of `current`. Saving the same bar again sets its deadline anew. */
export function replacePolicy(
  current: TenantPolicy,
  wanted: Omit<TenantPolicy, 'grace'>,
  graceUntil: number,
  now: number,
): TenantPolicy {
  const earlier = sameBar(current, wanted) ? (current.grace?.before ?? NO_BAR) : current;
  const before = withoutPastGrace(earlier, now);
  return { ...wanted, grace: sameBar(before, wanted) ? undefined : { until: graceUntil, before } };
}
