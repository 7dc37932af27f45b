import { z } from 'zod';
import { recordEvent } from '../../events/record-event.js';
import { MAX_GROUP_NAME_LENGTH } from '../../input/group-names.js';
import { refuse } from '../../outcomes/outcome.js';
import { randomToken } from '../../secrets/tokens.js';
import { groupsAmong, withGroup, withoutGroup } from '../../tenants/groups.js';
import { type Group, type Tenant, updateTenant } from '../../tenants/tenant.js';
import { operation } from '../operation/operation.js';
import { pageOf, pageQuery } from '../operation/paging.js';
import { roomRefusalIn } from './room.js';

const groupInput = z.strictObject({
  name: z.string().describe(`Free text, of ${MAX_GROUP_NAME_LENGTH} characters at most`),
});

const groupView = z.object({
  id: z.string().describe('It stays when the group is renamed, and may stand for the name'),
  name: z.string(),
  claim: z.string().describe('What apps find in `groups`'),
});

function viewGroup({ slug }: Tenant, { id, name }: Group): z.output<typeof groupView> {
  return { id, name, claim: `${slug}:${name}` };
}

/** Measured as it stands in a token. */
const sizeOf = ({ name }: Group): number => Buffer.byteLength(JSON.stringify(name));

export const listGroups = operation({
  name: 'listGroups',
  summary: 'List all groups by name, on one page',
  right: 'admin',
  on: 'tenant',
  input: pageQuery,
  answer: pageOf(groupView),
  route: 'GET /tenants/:slug/groups',
  command: {
    usage: 'tenant groups <slug>',
    flags: { cursor: false, limit: false },
    columns: ['name', 'claim'],
  },
  async perform({ tenant }) {
    const items = (tenant.groups ?? []).map((group) => viewGroup(tenant, group));
    return { ok: true, items, next: null };
  },
});

export const createGroup = operation({
  name: 'createGroup',
  summary: 'Create a group',
  right: 'admin',
  on: 'tenant',
  input: groupInput,
  answer: groupView,
  route: 'POST /tenants/:slug/groups',
  creates: true,
  command: { usage: 'tenant create-group <slug> <name>' },
  async perform({ core, tenant }, { name }) {
    const id = randomToken(9);
    const saved = await updateTenant(core, tenant, (current) => withGroup(current, id, name));
    if (!saved.ok) return saved;
    await recordEvent(core, 'group-created', { tenant: tenant.slug }, { name: saved.group.name });
    return { ok: true, ...viewGroup(tenant, saved.group) };
  },
});

export const showGroup = operation({
  name: 'showGroup',
  summary: 'Show a group',
  right: 'admin',
  on: 'group',
  answer: groupView,
  route: 'GET /tenants/:slug/groups/:name',
  command: { usage: 'tenant group <slug> <group>' },
  perform: async ({ tenant, group }) => ({ ok: true, ...viewGroup(tenant, group) }),
});

/** Apps give their roles by name, so this can hand out power as adding a member does. */
export const renameGroup = operation({
  name: 'renameGroup',
  summary: 'Rename a group, which keeps its members',
  right: 'admin',
  on: 'group',
  recent: true,
  input: groupInput,
  answer: groupView,
  route: 'PATCH /tenants/:slug/groups/:name',
  command: { usage: 'tenant rename-group <slug> <group> <name>' },
  async perform({ core, tenant, group: { id } }, input) {
    const saved = await updateTenant(core, tenant, async (current) => {
      const [before] = groupsAmong(current, [id]);
      if (!before) return refuse('no-such-group');
      const renamed = withGroup(current, id, input.name);
      if (!renamed.ok) return renamed;
      const grows = sizeOf(renamed.group) > sizeOf(before);
      const refusal = grows ? await roomRefusalIn(core, renamed.tenant, before) : undefined;
      return refusal ?? { ...renamed, was: before.name };
    });
    if (!saved.ok) return saved;
    const { group, was } = saved;
    if (group.name !== was) {
      await recordEvent(core, 'group-renamed', { tenant: tenant.slug }, { name: group.name, was });
    }
    return { ok: true, ...viewGroup(tenant, group) };
  },
});

/** One write, however many members it has: the ID that they hold no longer means anything. */
export const deleteGroup = operation({
  name: 'deleteGroup',
  summary: 'Delete a group. Its members stay in the tenant',
  right: 'admin',
  on: 'group',
  recent: true,
  route: 'DELETE /tenants/:slug/groups/:name',
  command: {
    usage: 'tenant delete-group <slug> <group>',
    irreversible: true,
    says: () => 'Deleted.',
  },
  async perform({ core, tenant, group: { id, name } }) {
    const saved = await updateTenant(core, tenant, (current) =>
      groupsAmong(current, [id]).length > 0
        ? { ok: true, tenant: withoutGroup(current, id) }
        : refuse('no-such-group'),
    );
    if (!saved.ok) return saved;
    await recordEvent(core, 'group-deleted', { tenant: tenant.slug }, { name });
    return { ok: true };
  },
});
