import { relyingParty } from '../../support/relying-party.js';
import type { App, Apps } from '../rules/apps.js';
import { LEVELS } from '../rules/secrets.js';
import type { Tenant } from '../rules/tenants.js';
import { FOUNDERS } from '../stories/cast.js';
import type { World } from '../world.js';
import { audienceOf, DEVICE_GRANT } from './app-doors.js';

export const metadataOf = ({ server }: World, app: Omit<App, 'party'>) => ({
  ...server.client,
  client_id: app.id,
  client_secret: `the-secret-of-${app.id}`,
  grant_types: ['authorization_code', 'refresh_token', ...(app.takesDevices ? [DEVICE_GRANT] : [])],
  tenant: app.tenant?.slug,
  apis: LEVELS.map(audienceOf),
  allowed_groups: app.allowedGroups,
  role_map: app.roleMap,
});

const rolesAt = (slug: string) => [
  [slug, ['reader']],
  [`${slug}:admin`, ['editor', `owner of ${slug}`]],
  [`${slug}:ops`, ['editor', `on call at ${slug}`]],
];

async function register(world: World, kind: keyof Apps, tenant?: Tenant): Promise<App> {
  const slugs = tenant ? [tenant.slug] : Object.keys(FOUNDERS).map((name) => world.own(name));
  const gate = [...slugs.map((slug) => `${slug}:ops`), `${slugs[0]}:admin`];
  const app = {
    name: tenant ? `the ${kind} app of ${tenant.name}` : `the shared ${kind} app`,
    id: world.own(`${kind}-${tenant?.name ?? 'shared'}`),
    tenant,
    allowedGroups: kind === 'gated' ? gate : undefined,
    roleMap: Object.fromEntries(slugs.flatMap(rolesAt)),
  };
  const metadata = metadataOf(world, app);
  await world.asOperator('POST', '/clients', metadata);
  return { ...app, party: await relyingParty(world.server.issuer, metadata) };
}

export const registerApps = async (world: World, tenant?: Tenant): Promise<Apps> => ({
  open: await register(world, 'open', tenant),
  gated: await register(world, 'gated', tenant),
});

export async function saveSharedApps(world: World, { without }: { without?: Tenant } = {}) {
  const stays = (group: string) => group.split(':')[0] !== without?.slug;
  for (const app of Object.values(world.apps)) {
    const allowedGroups = app.allowedGroups?.filter(stays);
    const roleMap = Object.fromEntries(
      Object.entries(app.roleMap).filter(([group]) => stays(group)),
    );
    const metadata = metadataOf(world, { ...app, allowedGroups, roleMap });
    await world.asOperator('PUT', `/clients/${app.id}`, metadata);
  }
}

/** A shared app that takes devices would show in the figures of the next story. */
export async function removeApps(world: World) {
  const owners = [world, ...world.tenants.values()];
  for (const { id } of owners.flatMap(({ apps }) => Object.values(apps))) {
    await world.asOperator('DELETE', `/clients/${id}`);
  }
}
