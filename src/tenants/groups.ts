import {
  groupKey,
  groupNameProblem,
  MAX_GROUP_NAME_LENGTH,
  normaliseGroupName,
} from '../input/group-names.js';
import { type Outcome, refuse } from '../outcomes/outcome.js';
import type { Group, Tenant } from './tenant.js';

/** They are in the tenant's record, which is read at each sign-in of a member. */
export const MAX_GROUPS = 500;

/** By its ID, or by its name in any case. */
export function findGroup({ groups = [] }: Tenant, nameOrId: string): Group | undefined {
  const key = groupKey(nameOrId);
  return (
    groups.find(({ id }) => id === nameOrId) ?? groups.find(({ name }) => groupKey(name) === key)
  );
}

/** Those of these IDs that the tenant still lists. */
export function groupsAmong({ groups = [] }: Tenant, ids: readonly string[] = []): Group[] {
  return groups.filter(({ id }) => ids.includes(id));
}

export function withoutGroup(tenant: Tenant, id: string): Tenant {
  return { ...tenant, groups: tenant.groups?.filter((group) => group.id !== id) };
}

/** Adds the group with this ID, or renames it. The list is kept in the order of the names. */
export function withGroup(
  tenant: Tenant,
  id: string,
  typed: string,
): Outcome<{ tenant: Tenant; group: Group }> {
  const group = { id, name: normaliseGroupName(typed) };
  const problem = groupNameProblem(group.name);
  if (problem) return refuse(problem, { most: MAX_GROUP_NAME_LENGTH });
  const rest = withoutGroup(tenant, id);
  const twin = findGroup(rest, group.name);
  if (twin) return refuse('group-name-taken', { name: twin.name });
  const groups = [...(rest.groups ?? []), group];
  if (groups.length > MAX_GROUPS) return refuse('too-many-groups', { most: MAX_GROUPS });
  groups.sort((a, b) => a.name.localeCompare(b.name, 'en'));
  return { ok: true, tenant: { ...tenant, groups }, group };
}
