import { text } from 'node:stream/consumers';
import Provider from 'oidc-provider';
import { onTestFinished } from 'vitest';
import { createPasskeys, openStore } from '../../src/index.js';
import { PASSWORD } from '../support/people.js';
import { relyingParty } from '../support/relying-party.js';
import { listen, QUIET, SECRET } from '../support/site.js';
import { storeUrl } from '../support/stores.js';
import { Visitor } from '../support/visitor.js';

/** The host's own people, and a `directory` over them. */
export function hostPeople() {
  const people = new Map(
    ['robin', 'sam'].map((login, index) => [`user-${index}`, { id: `user-${index}`, login }]),
  );
  const directory = {
    findById: async (id) => people.get(id),
    findByLogin: async (login) => [...people.values()].find((person) => person.login === login),
    verifyPassword: async (_id, password) => password === PASSWORD,
  };
  return { people, directory };
}

/** A host's own adapter class. It keeps JSON text, as Redis or a SQL column would. */
export function hostAdapter() {
  const rows = new Map();
  return class HostAdapter {
    static rows = rows;
    #kind;
    constructor(kind) {
      this.#kind = kind;
    }
    all() {
      const mine = [...rows].filter(([key]) => key.startsWith(`${this.#kind}:`));
      return mine.map(([, json]) => JSON.parse(json));
    }
    async upsert(id, payload) {
      rows.set(`${this.#kind}:${id}`, JSON.stringify(payload));
    }
    async find(id) {
      return JSON.parse(rows.get(`${this.#kind}:${id}`) ?? 'null') ?? undefined;
    }
    async findByUid(uid) {
      return this.all().find((row) => row.uid === uid);
    }
    async findByUserCode(code) {
      return this.all().find((row) => row.userCode === code);
    }
    async consume(id) {
      await this.upsert(id, { ...(await this.find(id)), consumed: 1 });
    }
    async destroy(id) {
      rows.delete(`${this.#kind}:${id}`);
    }
    async revokeByGrantId(grantId) {
      for (const row of this.all()) if (row.grantId === grantId) await this.destroy(row.jti);
    }
  };
}

export const HOST_PAGES = { url: (_ctx, { uid }) => `/interaction/${uid}` };

/**
 * The host's pages, which believe the query: `?login=` is the result to report. Consent is given
 * at once, and any other prompt is shown by its name until `?done`.
 */
export function hostPages(provider, passkeys?) {
  return async (ctx, next) => {
    if (!ctx.path.startsWith('/interaction/')) return next();
    const { uid, prompt, params, session } = await provider.interactionDetails(ctx.req, ctx.res);
    let result = ctx.query.login && { login: JSON.parse(ctx.query.login) };
    if ('done' in ctx.query) result = { [prompt.name]: {} };
    if (prompt.name === 'consent') {
      const grant = new provider.Grant({
        accountId: session.accountId,
        clientId: params.client_id,
      });
      grant.addOIDCScope(params.scope);
      result = { consent: { grantId: await grant.save() } };
    }
    if (result) return ctx.redirect(await provider.interactionResult(ctx.req, ctx.res, result));
    ctx.body = `<body><h1>Host: ${prompt.name}</h1>${passkeys?.passkeyButton(uid) ?? ''}</body>`;
  };
}

export const hostSignsIn = (browser, login = {}) =>
  browser.open(`?login=${encodeURIComponent(JSON.stringify({ accountId: 'user-0', ...login }))}`);

export const signIn = (browser) => browser.press('Sign in', { login: 'robin', password: PASSWORD });

export async function signOutEverywhere(host, browser) {
  await browser.open(`${host.issuer}/account/sign-out-everywhere`);
  await browser.post(browser.url, { csrf: browser.csrf });
}

export function wired({ issuer, passkeys, configuration }) {
  const provider = new Provider(issuer, passkeys.configure(configuration));
  passkeys.mount(provider);
  return provider;
}

/**
 * A host that lives until the test ends. `wire` makes its provider and `serve` its request handler.
 * `restart` makes both anew, with the same address and store.
 */
export async function startHost({
  path = '',
  client = {},
  configuration: extra = {},
  wire = wired,
  serve = (provider) => provider.callback(),
  ...options
} = {}) {
  const { server, origin, close } = await listen();
  const posted = [];
  const appServer = await listen(async (request, response) => {
    if (request.method === 'POST') posted.push(await text(request));
    response.end('<h1>The app</h1>');
  });
  const issuer = origin + path;
  const logs = [];
  const log = (fields, message) => logs.push({ message, ...fields });
  const store = await openStore(storeUrl());
  const passkeys = await createPasskeys({
    issuer,
    store,
    secrets: [SECRET],
    logger: { info: () => {}, warn: log, error: log },
    ...options,
  });
  onTestFinished(() => Promise.all([passkeys.close(), close(), appServer.close()]));

  const metadata = {
    client_id: 'app',
    client_secret: 'a-secret-that-is-long-enough-to-sign-with',
    redirect_uris: [`${appServer.origin}/callback`],
    grant_types: ['authorization_code', 'refresh_token'],
    skip_consent: true,
    ...client,
  };
  const configuration = { ...QUIET, clients: [metadata], ...extra };
  const host = {
    issuer,
    passkeys,
    store,
    logs,
    /** The bodies that were posted to the app. */
    posted,
    restart(wireAnew) {
      host.provider = wireAnew({ issuer, passkeys, configuration });
      host.provider.use(hostPages(host.provider, passkeys));
      host.provider.on('server_error', (_ctx, error) => log({ error: error.stack }));
      server.removeAllListeners('request').on('request', serve(host.provider));
    },
    visit: (parameters?) => new Visitor().visit(host.app, parameters),
  };
  host.restart(wire);
  // Left out where a test mounts the provider away from its issuer.
  host.app = await relyingParty(issuer, metadata).catch(() => undefined);
  return host;
}
