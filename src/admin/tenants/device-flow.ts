import { z } from 'zod';
import type { MountedCore } from '../../core/apps.js';
import { mayConnectDevice } from '../../policy/rules.js';
import { type ClientSettings, firstStoredClient } from '../../tenants/clients.js';
import type { Tenant } from '../../tenants/tenant.js';
import type { Acting, Authority } from '../operation/authority.js';

export const DEVICE_GRANT = 'urn:ietf:params:oauth:grant-type:device_code';

export const deviceFlow = z
  .boolean()
  .describe('An app lets members connect a device by a code, which can be phished at any level');

async function hasDeviceApp(core: MountedCore, slug: string): Promise<boolean> {
  const offersIt = ({ tenant, grant_types: grants }: ClientSettings): boolean =>
    (!tenant || tenant === slug) && Array.isArray(grants) && grants.includes(DEVICE_GRANT);
  return core.apps.configured.some(offersIt) || Boolean(await firstStoredClient(core, offersIt));
}

/** Each request has an authority of its own, so the operations behind one page share a look-up. */
const lookUps = new WeakMap<Authority, { slug: string; found: Promise<boolean> }>();

/** Another tenant that forbids it plays no part, since a member may leave that one. */
export async function isDeviceFlowOpen(
  { core, authority }: Acting,
  { slug, policy }: Tenant,
): Promise<boolean> {
  if (!mayConnectDevice({ places: [{ tenant: slug, role: 'member', policy }] })) return false;
  const known = lookUps.get(authority);
  const found = known?.slug === slug ? known.found : hasDeviceApp(core, slug);
  lookUps.set(authority, { slug, found });
  return found;
}
