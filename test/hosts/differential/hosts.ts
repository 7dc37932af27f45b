import Koa from 'koa';
import koaMount from 'koa-mount';
import { interactionPolicy } from 'oidc-provider';
import { QUIET } from '../../support/site.js';
import { hostAdapter } from '../host.js';
import {
  asTheApp,
  behindProxy,
  inNestController,
  routesUnder,
  underExpress,
  underMiddie,
  underNodeHttp,
} from '../mounts.js';

export const APP = 'https://app.example';
export const API = 'https://api.example';
export const DEVICE = 'urn:ietf:params:oauth:grant-type:device_code';
export const CIBA = 'urn:openid:params:grant-type:ciba';
export const CLIENT_SECRET = 'a-secret-that-is-long-enough-to-sign-with';

const MOUNTS = {
  root: { path: '', serve: asTheApp },
  express: { path: '/oidc', serve: underExpress('/oidc') },
  // A plain provider signs with the keys of the app around it, and checks with its own.
  koa: {
    path: '/oidc',
    serve: (provider) =>
      new Koa({ keys: provider.keys }).use(koaMount('/oidc', provider)).callback(),
  },
};

function watchedAdapter(transcript) {
  const HostAdapter = hostAdapter();
  const methods = [
    'upsert',
    'find',
    'findByUid',
    'findByUserCode',
    'consume',
    'destroy',
    'revokeByGrantId',
  ];
  return class {
    constructor(kind) {
      const rows = new HostAdapter(kind);
      for (const method of methods) {
        this[method] = (...asked) => {
          transcript.heard('adapter', `${kind}.${method}`, ...asked);
          return rows[method](...asked);
        };
      }
    }
  };
}

/** Makes hooks that note each call, with its client and the arguments that are plain text. */
const watching = (transcript) => (hooks) =>
  Object.fromEntries(
    Object.entries(hooks).map(([name, hook]) => [
      name,
      (ctx, ...rest) => {
        const texts = rest.filter((part) => typeof part === 'string');
        transcript.heard('hook', name, ctx?.oidc?.client?.clientId, ...texts);
        return hook(ctx, ...rest);
      },
    ]),
  );

const show =
  (title) =>
  (ctx, form = '') => {
    ctx.type = 'html';
    ctx.body = `<h1>${title}</h1>${typeof form === 'string' ? form : JSON.stringify(form)}`;
  };

const client = (client_id, more = {}) => ({
  client_id,
  client_secret: CLIENT_SECRET,
  token_endpoint_auth_method: 'client_secret_post',
  redirect_uris: [`${APP}/callback`],
  post_logout_redirect_uris: [`${APP}/bye`],
  grant_types: ['authorization_code', 'refresh_token'],
  ...more,
});

const KINDS = ['ClientCredentials', 'DeviceCode', 'BackchannelAuthenticationRequest'];

/** Its own adapter, people and pages, and the features that are on by default. */
function plain(transcript) {
  const watch = watching(transcript);
  return {
    ...QUIET,
    ttl: { ...QUIET.ttl, ...Object.fromEntries(KINDS.map((kind) => [kind, 600])) },
    adapter: watchedAdapter(transcript),
    clients: [client('app'), client('other', { token_endpoint_auth_method: 'none' })],
    cookies: { keys: ['the-key-of-the-host'] },
    claims: { openid: ['sub'], email: ['email'], amr: null },
    acrValues: ['gold', 'silver'],
    interactions: watch({ url: (_ctx, { uid }) => `/pages/${uid}` }),
    ...watch({
      findAccount: (_ctx, sub) => ({
        accountId: sub,
        claims: () => ({ sub, email: `${sub}@example.com` }),
      }),
      renderError: show('Error'),
    }),
    features: {
      devInteractions: { enabled: false },
      rpInitiatedLogout: watch({
        logoutSource: show('Sign out?'),
        postLogoutSuccessSource: show('Signed out'),
      }),
    },
  };
}

function everyFeature(transcript) {
  const watch = watching(transcript);
  const on = (hooks = {}, more = {}) => ({ enabled: true, ...watch(hooks), ...more });
  const host = plain(transcript);
  const app = client('app', {
    grant_types: [
      'authorization_code',
      'refresh_token',
      'implicit',
      'client_credentials',
      DEVICE,
      CIBA,
    ],
    response_types: ['code', 'id_token', 'code id_token'],
    backchannel_token_delivery_mode: 'poll',
    backchannel_logout_uri: `${APP}/logout`,
    backchannel_logout_session_required: true,
  });
  return {
    ...host,
    clients: [app, host.clients[1]],
    cookies: undefined,
    rotateRefreshToken: true,
    // The provider calls nobody: the host takes the message itself.
    async fetch(url, { body }) {
      transcript.heard('hook', 'fetch', url, Object.fromEntries(body));
      return new Response();
    },
    features: {
      ...host.features,
      backchannelLogout: on(),
      claimsParameter: on(),
      clientCredentials: on(),
      introspection: on(),
      jwtResponseModes: on(),
      registration: on(),
      registrationManagement: on(),
      requestObjects: on(),
      revocation: on({ allowedPolicy: () => true }),
      deviceFlow: on({
        userCodeInputSource: show('Code'),
        userCodeConfirmSource: show('Confirm'),
        successSource: show('Done'),
      }),
      resourceIndicators: on({
        getResourceServerInfo: () => ({ scope: 'read', accessTokenFormat: 'jwt' }),
      }),
      ciba: on(
        {
          processLoginHint: (_ctx, hint) => hint,
          validateRequestContext() {},
          validateBindingMessage() {},
          verifyUserCode() {},
          async triggerAuthenticationDevice({ oidc: { provider } }, request, { accountId }) {
            const grant = new provider.Grant({ accountId, clientId: 'app' });
            grant.addOIDCScope('openid');
            await grant.save();
            await provider.backchannelResult(request, grant, { acr: 'gold' });
          },
        },
        { deliveryModes: ['poll'] },
      ),
    },
  };
}

/** Pairwise subjects, a policy and a prompt of its own, and every hook that the plugin also uses. */
function opinionated(transcript) {
  const { Check, Prompt, base } = interactionPolicy;
  const watch = watching(transcript);
  const host = everyFeature(transcript);
  const checks = watch({
    risky: ({ oidc }) => oidc.params.team === 'risky' && !oidc.result?.login,
    unread: ({ oidc }) => oidc.params.team === 'new' && !oidc.result?.terms,
  });
  const policy = base();
  policy
    .get('login')
    .checks.add(new Check('risky', 'sign in again', 'risky_request', checks.risky));
  policy.add(
    new Prompt({ name: 'terms' }, new Check('unread', 'accept the terms', checks.unread)),
    1,
  );
  return {
    ...host,
    adapter: (kind) => new host.adapter(kind),
    clients: host.clients.map((one) => ({
      ...one,
      grant_types: one.grant_types.filter((type) => ![DEVICE, CIBA].includes(type)),
    })),
    cookies: {
      keys: ['key'],
      names: { session: 'sid', interaction: 'step' },
      short: { path: '/' },
    },
    claims: { openid: ['sub', 'acr', 'auth_time'], email: ['email'], groups: ['groups', 'roles'] },
    responseTypes: ['code', 'id_token', 'code id_token'],
    subjectTypes: ['pairwise'],
    interactions: { ...host.interactions, policy },
    extraParams: watch({ team() {} }),
    extraClientMetadata: { properties: ['owner'], ...watch({ validator() {} }) },
    ...watch({
      pairwiseIdentifier: (_ctx, id, { clientId }) => `${id} at ${clientId}`,
      extraTokenClaims: () => ({ plan: 'large' }),
      expiresWithSession: () => false,
      loadExistingGrant({ oidc }) {
        const id = oidc.result?.consent?.grantId ?? oidc.session.grantIdFor(oidc.client.clientId);
        return id && oidc.provider.Grant.find(id);
      },
    }),
    features: {
      ...host.features,
      claimsParameter: { enabled: true, ...watch({ assertClaimsParameter() {} }) },
      introspection: { enabled: true, ...watch({ allowedPolicy: () => true }) },
    },
  };
}

const BASICS = [
  'userinfo',
  'a refresh',
  'single sign-on: tokens',
  'another person: tokens',
  'a sign-out, confirmed',
];
const FEATURES = [
  ...BASICS,
  'client credentials',
  'introspection',
  'a bound token for it',
  'its removal',
];

export const HOSTS = {
  'the default features, at the root': {
    configuration: plain,
    mount: MOUNTS.root,
    succeeds: BASICS,
  },
  'every feature and no cookie keys, under Express': {
    configuration: everyFeature,
    mount: MOUNTS.express,
    succeeds: [...FEATURES, 'its tokens', 'its poll'],
  },
  'its own policy and hooks, and pairwise subjects, under koa-mount': {
    configuration: opinionated,
    mount: MOUNTS.koa,
    succeeds: FEATURES,
  },
};

const mountedBy = (serve, more = {}) => ({
  configuration: plain,
  mount: { path: '/oidc', serve, ...more },
  succeeds: BASICS.slice(0, 2),
});

/** These get only a sign-in, its tokens and a sign-out. */
export const MOUNTED_HOSTS = {
  'the issuer at the root, under Fastify': mountedBy(underMiddie('/oidc'), { issuerPath: '' }),
  'the issuer at the root, in a NestJS controller': mountedBy(inNestController('/oidc'), {
    issuerPath: '',
  }),
  'the path in its routes, and not stripped': mountedBy(asTheApp, {
    configuration: { routes: routesUnder('/oidc') },
  }),
  'a proxy that strips the path': mountedBy(behindProxy('/oidc')),
  'no adapter, under node:http': mountedBy(underNodeHttp('/oidc'), {
    configuration: { adapter: undefined },
  }),
};

/** It has no pages, people or adapter, so nobody signs in on both. */
export const NEW_HOST = {
  configuration: () => ({ ...QUIET, clients: [client('app')] }),
  mount: MOUNTS.root,
  options: { limits: { perAddressPerMinute: 10 } },
};
