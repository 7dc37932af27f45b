import type { Apps } from './apps.js';
import { type Level, reaches } from './secrets.js';

export interface Policy {
  level: Level;
  grace?: { until: number; before: Policy };
}

export const FIRST_POLICY: Policy = { level: 'single' };

/** A tenant that is made again is another object, so nothing that names the old one fits it. */
export interface Tenant {
  name: string;
  slug: string;
  apps?: Apps;
  policy: Policy;
  forbidsDevices?: boolean;
  groups: Set<Group>;
  /** The `deviceFlow` that its admins saw last. */
  shownDeviceFlow?: boolean;
}

/** A group that is made again is another object too, which has nobody in it. */
export interface Group {
  id: string;
  name: string;
  tenant: Tenant;
}

/** A level that is no stricter corrects the current one, so its grace reaches back past that. */
export function nextPolicy(current: Policy, level: Level, until: number): Policy {
  const before = reaches(current.level, level) ? (current.grace?.before ?? FIRST_POLICY) : current;
  const waives = !reaches(before.level, level) || Date.now() < (before.grace?.until ?? 0);
  return waives ? { level, grace: { until, before } } : { level };
}

/** Grace waives only a new level, for a member whose `best` sign-in cannot meet it yet. */
export function levelToday({ level, grace }: Policy, best: Level | undefined): Level {
  if (!grace || Date.now() >= grace.until || reaches(best, level)) return level;
  const earlier = levelToday(grace.before, best);
  return reaches(earlier, level) ? level : earlier;
}
