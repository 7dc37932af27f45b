import type { relyingParty } from '../../support/relying-party.js';
import { type Account, isActiveIn } from './accounts.js';
import type { Level } from './secrets.js';
import type { Tenant } from './tenants.js';

/** A client. One that is made again is another object, with the same ID and secret. */
export interface App {
  name: string;
  id: string;
  party: Awaited<ReturnType<typeof relyingParty>>;
  /** Whose it is. A shared app is nobody's. */
  tenant?: Tenant;
  allowedGroups?: string[];
  roleMap: Record<string, string[]>;
  /** It has the device flow's grant type. */
  takesDevices?: boolean;
}

/** Each tenant has both, and so have all of them together. Only `gated` has `allowed_groups`. */
export type Apps = Record<'open' | 'gated', App>;

/** How tokens are asked for. */
export interface Door {
  app: App;
  /** By a code that a device shows. */
  device?: boolean;
  /** For the API that has this `min_level`. */
  api?: Level;
}

/** Lifting a suspension brings a tenant back to a sign-in of this date, but a sign-out lasts. */
export const seatsTold = (account: Account, at: number) =>
  [...account.seats].filter(
    ([tenant, { signedOutAt = 0 }]) => isActiveIn(account, tenant) && at > signedOutAt,
  );

/** A tenant's app hears of no other tenant's groups. */
export function groupsTold(account: Account, app: App, at: number) {
  return seatsTold(account, at)
    .filter(([tenant]) => tenant === (app.tenant ?? tenant))
    .flatMap(([{ slug }, { role, groups }]) => [
      slug,
      ...(role === 'admin' ? [`${slug}:admin`] : []),
      ...[...groups].map(({ name }) => `${slug}:${name}`),
    ]);
}

export const rolesTold = (account: Account, app: App, at: number) => [
  ...new Set(groupsTold(account, app, at).flatMap((group) => app.roleMap[group] ?? [])),
];

/** A group that an app would not be told of does not open it either. */
export const passesGate = (account: Account, app: App, at: number) =>
  app.allowedGroups?.some((group) => groupsTold(account, app, at).includes(group)) ?? true;

/** No grace waives this, and no suspension or hold. */
export const mayConnectDevices = ({ seats }: Account) =>
  [...seats.keys()].every(({ forbidsDevices }) => !forbidsDevices);

/** What admins must be shown. Another tenant's ban does not count, since a member may leave it. */
export const isDeviceFlowOpen = (tenant: Tenant, shared: Apps) =>
  !tenant.forbidsDevices &&
  [shared, tenant.apps].flatMap(Object.values).some(({ takesDevices }) => takesDevices);
