import { type Answer, type Request, send } from '../browsing/administration.js';
import { Sitting } from '../browsing/sitting.js';
import { hold, NOTHING_ELSE, ONE_RULE, RIGHTS_END } from '../principles.js';
import type { Account } from '../rules/accounts.js';
import { hasPower, type Issuer, isPerson } from '../rules/rights.js';
import type { Tenant } from '../rules/tenants.js';
import { type Cast, tokenOf } from '../stories/cast.js';
import type { World } from '../world.js';

/** A cast whose names have been looked up. Someone who does not exist yet is undefined. */
export interface Scene extends Omit<Cast, 'tenant' | 'person' | 'by'> {
  world: World;
  cast: Cast;
  tenant: Tenant;
  account: Account;
  by: Issuer;
}

export interface Action {
  /** The step, as a line of the story. */
  says(cast: Cast): string;
  /** Whether there is anything to try. What the rules forbid is tried too, and must be refused. */
  when?(scene: Scene): unknown;
  /** Acts over HTTP, holds the answer against the model, updates the model, and names the outcome. */
  run(scene: Scene): Promise<string>;
}

export function sceneOf(world: World, cast: Cast): Scene {
  const tenant = world.tenants.get(cast.tenant);
  const token = world.tokens.findLast((one) => tokenOf(one.tenant.name) === cast.by);
  const by = cast.by === 'the operator' ? 'operator' : (token ?? world.accounts.get(cast.by));
  return { ...cast, world, cast, tenant, account: world.accounts.get(cast.person), by };
}

export const isMember = ({ account, tenant }: Scene) => account?.seats.has(tenant);

/** One secret of each kind that the cast names, out of those that the owner can use. */
export function brought({ world, account, brings }: Scene) {
  const { hand } = new Sitting(world, account);
  return brings.flatMap((kind) => hand.find((secret) => secret.kind === kind) ?? []);
}

interface AdminAction extends Omit<Action, 'run'> {
  request(scene: Scene): Request;
  /** Who may do it. By default, whoever has an admin's power in the tenant. */
  entitled?(scene: Scene): boolean;
  /** Even they must be refused. */
  forbidden?(scene: Scene): boolean;
  /** They may be refused, for a reason that the model leaves out. */
  excused?(scene: Scene): boolean;
  /** Updates the model once it is done. */
  record(scene: Scene, answer: Answer): unknown;
}

/** An action of a tenant's admins, by whichever door its actor uses. */
export function adminAction({
  says,
  when = () => true,
  request,
  entitled = ({ by, tenant }) => hasPower(by, tenant),
  forbidden,
  excused,
  record,
}: AdminAction): Action {
  return {
    says,
    // The operator is played by its token alone.
    when: (scene) => scene.by && !(isPerson(scene.by) && scene.by.operator) && when(scene),
    async run(scene) {
      const answer = await send(scene.world, scene.by, scene.tenant, request(scene));
      if (!answer) return 'cannot sign in';
      const [may, barred] = [entitled(scene), forbidden?.(scene)];
      if (answer.done) {
        hold(RIGHTS_END, may, `${scene.cast.by} did that without the right to`);
        hold(ONE_RULE, !barred, 'that was done, and no admin may do it');
        await record(scene, answer);
        return 'done';
      }
      hold(NOTHING_ELSE, !may || barred || excused?.(scene), `the answer was "${answer.refusal}"`);
      return may ? 'refused' : 'has no right';
    },
  };
}
