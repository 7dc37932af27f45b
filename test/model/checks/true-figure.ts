import { hold, holdEqual, ONE_RULE, TRUE_FIGURE } from '../principles.js';
import { type Account, isManagedBy } from '../rules/accounts.js';
import { type App, isDeviceFlowOpen } from '../rules/apps.js';
import { type Hand, reaches, strengthOf } from '../rules/secrets.js';
import type { Tenant } from '../rules/tenants.js';
import { weakestLevel } from '../rules/ways-in.js';
import type { World } from '../world.js';

/** For an action in which this hand has really got in. */
export function holdToFigure(account: Account, tenant: Tenant, hand: Hand) {
  const { shown = 'single' } = account.seats.get(tenant);
  const kinds = hand.map(({ kind }) => kind).join(' and ');
  const broken = `${tenant.name} was shown ${shown} for ${account.name}, and ${kinds} got in`;
  hold(TRUE_FIGURE, reaches(strengthOf(hand), shown), broken);
}

/** For a device that has really been connected to this app. */
export function holdToDeviceFigure({ seats }: Account, app: App) {
  for (const { name, shownDeviceFlow } of app.tenant ? [app.tenant] : seats.keys()) {
    hold(TRUE_FIGURE, shownDeviceFlow, `${name} was shown no device flow, and a device got in`);
  }
}

/** Each member's entry has the figure. The summary is read too, whenever it must have changed. */
async function checkDeviceFigure(world: World, tenant: Tenant, members: { deviceFlow: boolean }[]) {
  const truth = isDeviceFlowOpen(tenant, world.apps);
  const path = `/tenants/${tenant.slug}/adoption`;
  const summary = truth === tenant.shownDeviceFlow ? [] : [await world.asOperator('GET', path)];
  for (const { deviceFlow } of [...members, ...summary]) {
    holdEqual(TRUE_FIGURE, deviceFlow, truth, `\`deviceFlow\` in ${tenant.name}`);
  }
  tenant.shownDeviceFlow = truth;
}

function checkMember(account: Account, tenant: Tenant, item) {
  const seat = account.seats.get(tenant);
  const truth = {
    role: seat.role,
    suspended: Boolean(seat.suspended || account.suspendedBy),
    onHold: Boolean(seat.onHold),
    managed: isManagedBy(account, tenant),
    methods: [...new Set(account.secrets.map(({ kind }) => kind))].sort(),
    groups: [...seat.groups].map(({ name }) => name).sort(),
  };
  const about = `${account.name} in ${tenant.name}`;
  item.methods.sort();
  item.groups.sort();
  for (const [field, value] of Object.entries(truth)) {
    holdEqual(ONE_RULE, item[field], value, `\`${field}\` of ${about}`);
  }
  holdEqual(
    TRUE_FIGURE,
    item.weakestLevel,
    weakestLevel(account, tenant),
    `the figure of ${about}`,
  );
  seat.shown = item.weakestLevel;
}

/** What each tenant's admins are shown of their members is true. */
export async function checkMemberLists(world: World) {
  for (const tenant of world.tenants.values()) {
    const items = await world.list(`/tenants/${tenant.slug}/members`);
    const members = [...world.accounts.values()].filter(({ seats }) => seats.has(tenant));
    const logins = (people) => people.map(({ login }) => login).sort();
    holdEqual(ONE_RULE, logins(items), logins(members), `the list of ${tenant.name}'s members`);
    await checkDeviceFigure(world, tenant, items);
    for (const account of members) {
      const item = items.find(({ id }) => id === account.id);
      checkMember(account, tenant, item);
    }
  }
}
