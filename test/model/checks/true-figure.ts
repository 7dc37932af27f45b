import { hold, holdEqual, ONE_RULE, TRUE_FIGURE } from '../principles.js';
import { type Account, isManagedBy } from '../rules/accounts.js';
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

function checkMember(account: Account, tenant: Tenant, item) {
  const seat = account.seats.get(tenant);
  const truth = {
    role: seat.role,
    suspended: Boolean(seat.suspended || account.suspendedBy),
    onHold: Boolean(seat.onHold),
    managed: isManagedBy(account, tenant),
    methods: [...new Set(account.secrets.map(({ kind }) => kind))].sort(),
  };
  const about = `${account.name} in ${tenant.name}`;
  item.methods.sort();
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
    for (const account of members) {
      const item = items.find(({ id }) => id === account.id);
      checkMember(account, tenant, item);
    }
  }
}
