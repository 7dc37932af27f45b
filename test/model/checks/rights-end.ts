import { holdEqual, RIGHTS_END } from '../principles.js';
import { isOpen, linkStands, type Right, stands } from '../rules/rights.js';
import type { World } from '../world.js';

const isListedAsGood = (item) => (item.state ? item.state === 'live' : !item.void);

async function checkList<R extends Right>(
  world: World,
  list: string,
  rights: R[],
  isGood: (right: R) => boolean,
) {
  for (const tenant of world.tenants.values()) {
    // Those of an earlier tenant with this slug are looked for too.
    const given = rights.filter((right) => right.tenant.slug === tenant.slug);
    if (!given.some((right) => isOpen(right) || right.tenant !== tenant)) continue;
    const items = await world.list(`/tenants/${tenant.slug}/${list}`);
    for (const [index, right] of given.entries()) {
      const listed = items.some((item) => item.id === right.id && isListedAsGood(item));
      const subject = `whether number ${index + 1} of ${tenant.name}'s ${list} is good`;
      holdEqual(RIGHTS_END, listed, isGood(right), subject);
    }
  }
}

/** Using a right would spend it, so after each step it is the admins' lists that are checked. */
export async function checkRights(world: World) {
  await checkList(world, 'recovery-links', world.links, linkStands);
  await checkList(world, 'invitations', world.invitations, stands);
  await checkList(world, 'tokens', world.tokens, stands);
}
