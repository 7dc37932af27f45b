import { SECOND } from '../../src/runtime/clock.js';
import { wait } from '../support/people.js';
import { sceneOf } from './actions/action.js';
import { registerApps, removeApps } from './browsing/clients.js';
import { checkTokens } from './checks/one-rule.js';
import { checkRights } from './checks/rights-end.js';
import { checkFootholds } from './checks/tenants-word.js';
import { checkMemberLists } from './checks/true-figure.js';
import { noteOrphans } from './rules/rights.js';
import { OPENING, OPENING_IN_WORDS } from './stories/opening.js';
import { ACTIONS, type Step } from './stories/step.js';
import { type Server, World } from './world.js';

const CHECKS = [checkFootholds, checkRights, checkTokens, checkMemberLists];

/** The date stands still in between, so the model can tell the order of two steps by it. */
const BETWEEN_STEPS = 10 * SECOND;

/** A step that has nothing to try is passed over. */
function prepare(world: World, { action, cast }: Step) {
  const { says, when = () => true, run } = ACTIONS[action];
  const scene = sceneOf(world, cast);
  if (!when(scene)) return undefined;
  wait(BETWEEN_STEPS);
  return { line: says(cast), run: () => run(scene) };
}

async function open(server: Server) {
  const world = new World(server);
  world.apps = await registerApps(world);
  for (const step of OPENING) {
    const { line, run } = prepare(world, step);
    const outcome = await run();
    if (outcome !== 'done') throw new Error(`In the opening, ${line}: ${outcome}`);
  }
  await checkMemberLists(world);
  return world;
}

/** Plays a story in a world of its own. A failure tells it, up to the step that broke a rule. */
export async function play(server: Server, story: Step[], count: (outcome: string) => void) {
  const world = await open(server);
  const lines: string[] = [];
  try {
    for (const step of story) {
      const prepared = prepare(world, step);
      if (!prepared) continue;
      lines.push(`${String(lines.length + 1).padStart(3)}. ${prepared.line}`);
      const outcome = await prepared.run();
      lines.push(`${lines.pop()}: ${outcome}`);
      count(`${step.action}: ${outcome}`);
      noteOrphans(world.rights);
      for (const check of CHECKS) await check(world, count);
      if (server.errors.length > 0) throw new Error(`The server logged ${server.errors.splice(0)}`);
    }
  } catch (cause) {
    throw new Error([OPENING_IN_WORDS, lines.join('\n'), cause.message].join('\n\n'), { cause });
  } finally {
    await removeApps(world);
  }
}
