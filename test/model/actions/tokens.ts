import { DAY } from '../../../src/runtime/clock.js';
import { isOpen, isToken } from '../rules/rights.js';
import { adminAction, type Scene } from './action.js';

const newest = ({ world, tenant }: Scene) =>
  world.tokens.findLast((token) => token.tenant === tenant && isOpen(token));

const byToken = ({ by }: Scene) => isToken(by);

const onNewest = (method: string, api: string, form: string) => (scene: Scene) => ({
  api: `${method} /tokens/${newest(scene).id}${api}`,
  form: `/tokens/${newest(scene).id}/${form}`,
});

const expiry = () => Date.now() + 5 * DAY;

export const issueToken = adminAction({
  says: ({ by, tenant }) => `${by} creates a token for ${tenant}, for five days`,
  request: () => ({
    api: 'POST /tokens',
    form: '/tokens',
    fields: { name: 'Script', expiresAt: new Date(expiry()).toISOString() },
  }),
  forbidden: byToken,
  async record({ world, tenant, by }, { secret: bearer }) {
    const id = await world.newIdIn(tenant, 'tokens');
    world.tokens.push({ id, bearer, tenant, issuer: by, expiresAt: expiry() });
  },
});

export const adoptToken = adminAction({
  says: ({ by, tenant }) => `${by} adopts the newest token of ${tenant}`,
  when: newest,
  request: onNewest('POST', '/adopt', 'adopt'),
  forbidden: byToken,
  record: (scene) => Object.assign(newest(scene), { issuer: scene.by, orphaned: false }),
});

export const revokeToken = adminAction({
  says: ({ by, tenant }) => `${by} revokes the newest token of ${tenant}`,
  when: newest,
  request: onNewest('DELETE', '', 'revoke'),
  record: (scene) => Object.assign(newest(scene), { gone: true }),
});
