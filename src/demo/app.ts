import { readFile } from 'node:fs/promises';
import Router from '@koa/router';
import Koa, { type Context, type Middleware } from 'koa';
import * as oidc from 'openid-client';
import { SetupError } from '../outcomes/errors.js';
import { randomToken } from '../secrets/tokens.js';
import { type Listener, listen } from '../server/http/listen.js';
import type { ListenAddress } from '../server/settings/load.js';
import { loadTemplates } from '../text/templates.js';
import { MAX_AGE_SECONDS, sensitiveApi } from './api.js';
import { backchannelLogout } from './backchannel-logout.js';
import { describeClaims } from './claims.js';
import { RelyingParty } from './relying-party.js';
import { type Visitor, Visitors } from './visitors.js';

const POLICY =
  "default-src 'none'; style-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'";

/** The app as the provider knows it. Its secret lasts as long as the process. */
export function demoClient(url: string) {
  return {
    client_id: 'demo',
    client_secret: randomToken(),
    client_name: 'Demo app',
    client_uri: url,
    grant_types: ['authorization_code', 'refresh_token'],
    redirect_uris: [`${url}/callback`],
    post_logout_redirect_uris: [`${url}/`],
    backchannel_logout_uri: `${url}/backchannel-logout`,
    backchannel_logout_session_required: true,
    skip_consent: true,
    refresh_in_session: true,
  };
}

function explain(error: unknown): string {
  const isRefusal =
    error instanceof oidc.AuthorizationResponseError || error instanceof oidc.ResponseBodyError;
  if (isRefusal) return `The provider said no: ${error.error_description ?? ''} (${error.error})`;
  return `That did not work: ${error instanceof Error ? error.message : error}`;
}

async function routes(provider: oidc.Configuration, url: string): Promise<Router> {
  const style = await readFile(new URL('../../views/demo/style.css', import.meta.url));
  const render = loadTemplates(undefined);
  const account = `${provider.serverMetadata().issuer.replace(/\/$/, '')}/account`;
  const visitors = new Visitors();
  const app = new RelyingParty(provider, url);

  /** Ends on the home page, with a notice if it failed, unless it leads somewhere else. */
  const action =
    (run: (ctx: Context, visitor: Visitor) => Promise<void>): Middleware =>
    async (ctx) => {
      if (ctx.method === 'POST' && ctx.get('origin') !== url) ctx.throw(403);
      const visitor = visitors.of(ctx);
      ctx.status = 303;
      ctx.redirect('/');
      await run(ctx, visitor).catch((error) => {
        visitor.notice = { role: 'alert', text: explain(error) };
      });
    };

  return new Router()
    .get('/', (ctx) => {
      const visitor = visitors.of(ctx);
      const { tokens, notice } = visitor;
      visitor.notice = undefined;
      ctx.set({ 'Content-Security-Policy': POLICY, 'Cache-Control': 'no-store' });
      const person = tokens && describeClaims(tokens.claims);
      ctx.body = render('demo/home', { person, notice, account, maxAge: MAX_AGE_SECONDS });
    })
    .get('/style.css', (ctx) => {
      ctx.type = 'css';
      ctx.body = style;
    })
    .get(
      '/sign-in',
      action((ctx, visitor) => app.signIn(ctx, visitor)),
    )
    .get(
      '/callback',
      action((ctx, visitor) => app.callback(ctx, visitors.start(ctx, visitor))),
    )
    .post(
      '/refresh',
      action((_ctx, visitor) => app.refresh(visitor)),
    )
    .post(
      '/sensitive',
      action((ctx, visitor) => app.callApi(ctx, visitor)),
    )
    .post(
      '/sign-out',
      action((ctx, visitor) => app.signOut(ctx, visitor)),
    )
    .post('/backchannel-logout', backchannelLogout(provider, visitors))
    .post('/api/sensitive', sensitiveApi(provider));
}

export async function startDemoApp(
  issuer: string,
  { client_id: id, client_secret: secret, client_uri: url }: ReturnType<typeof demoClient>,
  address: ListenAddress,
): Promise<Listener> {
  // Plain http is for localhost only, and without TLS only its signature vouches for a token.
  const execute = [oidc.allowInsecureRequests, oidc.enableNonRepudiationChecks];
  const provider = await oidc
    .discovery(new URL(issuer), id, secret, undefined, { execute })
    .catch(() => {
      throw new SetupError(
        `issuer: the demo's app cannot reach ${issuer}; give it the server's port`,
      );
    });
  const app = new Koa().use((await routes(provider, url)).routes());
  return listen(app.callback(), address, "the demo app's ");
}
