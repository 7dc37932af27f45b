import type { Group } from '../rules/tenants.js';
import { adminAction, isMember, type Scene } from './action.js';

const live = ({ tenant, group }: Scene) => [...tenant.groups].find(({ name }) => name === group);

/** One that is gone, also with an earlier tenant of this name, is tried as from an old page. */
const meant = (scene: Scene): Group | undefined =>
  live(scene) ??
  scene.world.groups.findLast(
    ({ name, tenant }) => name === scene.group && tenant.name === scene.tenant.name,
  );

const isGone = (scene: Scene) => !live(scene);

const pathOf = ({ group }: Scene) => `/groups/${encodeURIComponent(group)}`;

export const createGroup = adminAction({
  says: ({ by, tenant, group }) => `${by} creates the group ${group} in ${tenant}`,
  request: ({ group: name }) => ({ api: 'POST /groups', form: '/groups', fields: { name } }),
  forbidden: (scene) => !isGone(scene),
  async record(scene) {
    const { world, tenant, group: name } = scene;
    const { id } = await world.asOperator('GET', `/tenants/${tenant.slug}${pathOf(scene)}`);
    const group = { id, name, tenant };
    tenant.groups.add(group);
    world.groups.push(group);
  },
});

export const renameGroup = adminAction({
  says: ({ by, tenant, group, otherGroup }) =>
    `${by} renames the group ${group} of ${tenant} to ${otherGroup}`,
  when: meant,
  request: (scene) => ({
    api: `PATCH ${pathOf(scene)}`,
    form: `/groups/${meant(scene).id}`,
    fields: { name: scene.otherGroup },
  }),
  forbidden: (scene) => isGone(scene) || !isGone({ ...scene, group: scene.otherGroup }),
  record: (scene) => Object.assign(live(scene), { name: scene.otherGroup }),
});

export const deleteGroup = adminAction({
  says: ({ by, tenant, group }) => `${by} deletes the group ${group} of ${tenant}`,
  when: meant,
  request: (scene) => ({
    api: `DELETE ${pathOf(scene)}`,
    form: `/groups/${meant(scene).id}/delete-group`,
  }),
  forbidden: isGone,
  record(scene) {
    const { world, tenant } = scene;
    const group = live(scene);
    tenant.groups.delete(group);
    for (const { seats } of world.accounts.values()) seats.get(tenant)?.groups.delete(group);
  },
});

const placing = (method: string, form: string) => ({
  when: (scene: Scene) => scene.account && meant(scene),
  request: (scene: Scene) => ({
    api: `${method} ${pathOf(scene)}/members/${scene.account.id}`,
    form: `/members/${scene.account.id}/groups/${form}`,
    formFields: { group: meant(scene).id },
  }),
  forbidden: (scene: Scene) => isGone(scene) || !isMember(scene),
});

export const putInGroup = adminAction({
  says: ({ by, person, tenant, group }) => `${by} puts ${person} in ${group} of ${tenant}`,
  ...placing('PUT', 'add'),
  record: (scene) => scene.account.seats.get(scene.tenant).groups.add(live(scene)),
});

export const takeOutOfGroup = adminAction({
  says: ({ by, person, tenant, group }) => `${by} takes ${person} out of ${group} of ${tenant}`,
  ...placing('DELETE', 'remove'),
  record: (scene) => scene.account.seats.get(scene.tenant).groups.delete(live(scene)),
});
