import { errors, interactionPolicy } from 'oidc-provider';
import { describe, expect, it } from 'vitest';
import {
  beforeIssuing,
  dropParameter,
  hasPrompt,
  muteRequestsOf,
  replaceClaimsParameter,
  requestedPermissions,
} from '../../src/oidc/internals/authorization-request.js';
import {
  ACR_CHECKS,
  AGE_CHECK,
  HINT_CHECK,
  inheritRequestable,
  reloadHint,
  SUBJECT_CHECKS,
} from '../../src/oidc/internals/host/login-checks.js';
import { checking, plainProvider } from './plain-provider.js';

const claiming = (id_token) => ({ claims: JSON.stringify({ id_token }) });

describe("the provider's authorization request", () => {
  it('lists its prompts, also after they are met', async () => {
    const seen = [];
    const op = await plainProvider(
      checking((ctx) => seen.push([hasPrompt(ctx, 'login'), hasPrompt(ctx, 'none')])),
    );
    await op.signIn({ prompt: 'login' });
    await op.authorize({ prompt: 'none' });
    expect(seen).toEqual([
      [true, false],
      [false, true],
    ]);
  });

  it('knows, when its grant is loaded, all that consent would ask for', async () => {
    const seen = [];
    const op = await plainProvider({
      features: { resourceIndicators: { getResourceServerInfo: () => ({ scope: 'read write' }) } },
      loadExistingGrant: (ctx) => void seen.push(requestedPermissions(ctx)),
    });
    await op.signIn({ scope: 'openid read', resource: 'urn:api', ...claiming({ email: null }) });
    const { details } = (await op.interaction()).prompt;
    expect(seen).toEqual([
      { scopes: ['openid'], claims: ['email'], resources: { 'urn:api': ['read'] } },
    ]);
    expect(details).toEqual({
      missingOIDCScope: seen[0].scopes,
      missingOIDCClaims: seen[0].claims,
      missingResourceScopes: seen[0].resources,
    });
  });

  it('goes by a claims parameter that a validator has replaced', async () => {
    const seen = [];
    const claims = (ctx) => replaceClaimsParameter(ctx, claiming({ amr: null }).claims);
    const op = await plainProvider({
      ...checking((ctx) => seen.push([requestedPermissions(ctx).claims, ctx.oidc.claims])),
      extraParams: { claims },
    });
    await op.signIn(claiming({ email: null }));
    await op.authorize(claiming({ email: null }));
    expect(seen).toEqual(Array(2).fill([['amr'], { id_token: { amr: null } }]));
  });

  it('forgets a parameter that a validator has dropped', async () => {
    const op = await plainProvider({ extraParams: { team: (ctx) => dropParameter(ctx, 'team') } });
    await op.authorize({ team: 'north' });
    expect((await op.interaction()).params).not.toHaveProperty('team');
  });

  it.each([
    ['app', ['guard']],
    [
      'another',
      [
        'interaction.started',
        'interaction.ended',
        'guard',
        'authorization.success',
        'authorization.error',
      ],
    ],
  ])('tells its listeners through emit, which is muted for %s', async (muted, expected) => {
    const heard = [];
    const op = await plainProvider();
    muteRequestsOf(op.provider, muted);
    beforeIssuing(op.provider, () => heard.push('guard'));
    for (const name of [
      'interaction.started',
      'interaction.ended',
      'authorization.success',
      'authorization.error',
    ]) {
      op.provider.on(name, () => heard.push(name));
    }
    await op.signIn();
    await op.authorize({ max_age: 'soon' });
    expect(heard).toEqual(expected);
  });

  it('is accepted after its checks and before its code, so a listener can still end it', async () => {
    const order = [];
    const op = await plainProvider(checking(() => order.push('check')));
    op.provider.on('authorization.accepted', () => order.push('host'));
    beforeIssuing(op.provider, () => {
      order.push('guard');
      throw new errors.AccessDenied();
    });
    expect((await op.signIn()).param('error')).toBe('access_denied');
    expect(order).toEqual(['check', 'guard']);
    expect(op.stored('AuthorizationCode')).toEqual([]);
  });
});

describe("the provider's login prompt", () => {
  async function reasonsFor(op, ...requests) {
    const reasons = [];
    for (const parameters of requests) {
      await op.authorize(parameters);
      reasons.push(...(await op.interaction()).prompt.reasons);
    }
    return reasons;
  }

  /** Bob is signed in, and the hint names Ada. */
  async function withForeignHint(configuration?) {
    const op = await plainProvider(configuration);
    await op.signIn();
    const { id_token } = await op.tokens();
    op.browser.jar.removeAllCookiesSync();
    await op.signIn({}, { accountId: 'bob' });
    return { op, hint: { id_token_hint: id_token } };
  }

  it('has no checks but those that the plugin has considered', () => {
    const reasons = interactionPolicy
      .base()
      .get('login')
      .checks.map(({ reason }) => reason);
    expect(reasons.sort()).toEqual(
      ['login_prompt', 'no_session', ...ACR_CHECKS, AGE_CHECK, ...SUBJECT_CHECKS].sort(),
    );
  });

  it('gives these reasons for an essential acr and for max_age', async () => {
    const op = await plainProvider();
    await op.signIn({}, { acr: 'low', ts: 1000 });
    const one = claiming({ acr: { essential: true, value: 'high' } });
    const several = claiming({ acr: { essential: true, values: ['high'] } });
    expect(await reasonsFor(op, one, several, { max_age: '60' })).toEqual([
      ...ACR_CHECKS,
      AGE_CHECK,
    ]);
  });

  it('gives these reasons when an app names another account', async () => {
    const { op, hint } = await withForeignHint();
    expect(await reasonsFor(op, hint, claiming({ sub: { value: 'ada' } }))).toEqual(SUBJECT_CHECKS);
  });

  it('forgets the hint when a request resumes', async () => {
    const { op, hint } = await withForeignHint();
    await op.signIn(hint, { accountId: 'bob' });
    expect((await op.idToken()).sub).toBe('bob');
  });

  it('heeds a hint that is loaded again', async () => {
    const policy = interactionPolicy.base();
    const hinted = policy.get('login').checks.get(HINT_CHECK);
    const { check } = hinted;
    hinted.check = (ctx) => reloadHint(ctx).then(() => check(ctx));
    const { op, hint } = await withForeignHint({ interactions: { policy } });
    await op.signIn(hint, { accountId: 'bob' });
    expect((await op.interaction()).prompt.reasons).toEqual([HINT_CHECK]);
  });

  it('can be made requestable afterwards, which adds no check', async () => {
    const [login, consent] = interactionPolicy.base();
    const copy = new interactionPolicy.Prompt({ name: 'login' }, login.details, ...login.checks);
    inheritRequestable(copy, login);
    const op = await plainProvider({ interactions: { policy: [copy, consent] } });
    await op.signIn();
    expect(await reasonsFor(op, { prompt: 'login' })).toEqual(['login_prompt']);
    expect(copy.checks).toHaveLength(login.checks.length);
  });
});
