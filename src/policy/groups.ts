import type { Role } from './tenant-policy.js';

// An app reads `north`, `north:admin` and `north:NAME`. A slug has no colon, so what comes before
// the first one always says whose word the rest is.

export interface GroupPlace {
  tenant: string;
  role: Role;
  /** The names of the tenant's groups that the person is in. */
  groups: readonly string[];
}

/**
 * The most that `groups` takes in a signed token, as JSON. With the rest of a token and base64url
 * that stays under the 8 KB which proxies allow a header by default.
 */
export const MAX_GROUPS_BYTES = 4000;

export function groupsAt({ tenant, role, groups }: GroupPlace): string[] {
  const names = role === 'admin' ? ['admin', ...groups] : groups;
  return [tenant, ...names.map((name) => `${tenant}:${name}`)];
}

export function isGroupOf(tenant: string, group: string): boolean {
  return group === tenant || group.startsWith(`${tenant}:`);
}

function bytesOf(places: readonly GroupPlace[]): number {
  return new TextEncoder().encode(JSON.stringify(places.flatMap(groupsAt))).length;
}

/** A tenant may put a member in as many groups as fit, with room for the admin's role. */
export function groupsFit(tenant: string, groups: readonly string[]): boolean {
  return bytesOf([{ tenant, role: 'admin', groups }]) <= MAX_GROUPS_BYTES;
}

/**
 * For a signed token, when several tenants together have too much to say. The tenant that takes the
 * most room loses its named groups first, so it cannot crowd out a smaller one.
 */
export function groupsThatFit(places: readonly GroupPlace[]): string[] {
  let kept = places;
  for (const largest of places.toSorted((a, b) => bytesOf([b]) - bytesOf([a]))) {
    if (bytesOf(kept) <= MAX_GROUPS_BYTES) break;
    kept = kept.map((place) => (place === largest ? { ...place, groups: [] } : place));
  }
  return [...new Set(kept.flatMap(groupsAt))];
}

/** Proxies pass groups on in one header, and apps split that at these. */
const SEPARATOR = /[,;|]/;

/** Whether an app could read the name as the admin's role, or a part of it as another tenant's. */
export function passesForAnother(name: string): boolean {
  // Some of those apps drop quotes as well, and a few split at spaces.
  const plain = name.normalize('NFKC').replace(/["']/g, '');
  if (/\s[a-z0-9-]+:\S/.test(plain)) return true;
  const [first = '', ...rest] = plain.split(SEPARATOR);
  const isEntry = (part: string): boolean => /^[a-z0-9-]+$/.test(part) || /^[\w-]+:/.test(part);
  const bare = first.normalize('NFD').replace(/[\p{M}\p{Default_Ignorable_Code_Point}]/gu, '');
  return bare.trim().toUpperCase() === 'ADMIN' || rest.some((part) => isEntry(part.trim()));
}

/** A client's `allowed_groups`. Any one is enough. */
export function admits(allowed: readonly string[], places: readonly GroupPlace[]): boolean {
  return places.flatMap(groupsAt).some((group) => allowed.includes(group));
}

/** A client's `role_map`, from a group to the app's own roles. */
export type RoleMap = Readonly<Record<string, readonly string[]>>;

export function rolesOf(map: RoleMap, places: readonly GroupPlace[]): string[] {
  const groups = new Set(places.flatMap(groupsAt));
  const held = Object.entries(map).filter(([group]) => groups.has(group));
  return [...new Set(held.flatMap(([, roles]) => roles))];
}

/** A tenant's client hears only of that tenant's groups. */
export function placesFor<P extends GroupPlace>(
  clientTenant: string | undefined,
  places: readonly P[],
): P[] {
  return places.filter(({ tenant }) => clientTenant === undefined || tenant === clientTenant);
}
