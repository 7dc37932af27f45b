import Provider from 'oidc-provider';
import { onTestFinished } from 'vitest';
import { createPasskeys, openStore } from '../../../src/index.js';
import { listen, SECRET } from '../../support/site.js';
import { storeUrl } from '../../support/stores.js';
import { hostPeople } from '../host.js';
import { Transcript } from './transcript.js';

/** The host's pages show all that they are told, and report the result that the query gives. */
async function page(provider, req, res) {
  const interaction = await provider.interactionDetails(req, res);
  const { prompt, params, session, grantId } = interaction;
  const given = new URL(req.url, 'http://op').searchParams.get('result');
  if (!given)
    return res.setHeader('content-type', 'application/json').end(JSON.stringify(interaction));
  const result = JSON.parse(given);
  if (result.consent) {
    const grant = grantId
      ? await provider.Grant.find(grantId)
      : new provider.Grant({ accountId: session.accountId, clientId: params.client_id });
    const { missingOIDCScope, missingOIDCClaims, missingResourceScopes = {} } = prompt.details;
    if (missingOIDCScope) grant.addOIDCScope(missingOIDCScope.join(' '));
    if (missingOIDCClaims) grant.addOIDCClaims(missingOIDCClaims);
    for (const [api, scopes] of Object.entries(missingResourceScopes))
      grant.addResourceScope(api, scopes.join(' '));
    result.consent.grantId = await grant.save();
  }
  return provider.interactionFinished(req, res, result);
}

const EVENTS = [
  ...['accepted', 'success', 'error'].map((name) => `authorization.${name}`),
  ...['started', 'ended', 'saved', 'destroyed'].map((name) => `interaction.${name}`),
  ...['success', 'error', 'revoked', 'saved'].map((name) => `grant.${name}`),
  ...['session.saved', 'session.destroyed', 'end_session.success', 'end_session.error'],
  ...['backchannel.success', 'backchannel.error', 'userinfo.error', 'server_error'],
];

async function plugin(transcript, options) {
  const store = await openStore(storeUrl());
  const logger = {
    info() {},
    warn() {},
    error: (...line) => transcript.heard('log', 'error', ...line),
  };
  const passkeys = await createPasskeys({ store, secrets: [SECRET], logger, ...options });
  onTestFinished(() => passkeys.close());
  return passkeys;
}

/** One of the two hosts. Nothing is required beyond one step, and nothing else is set for the plugin. */
export async function startTwin({ configuration, mount, options }, withPlugin) {
  const { server, origin, close } = await listen();
  onTestFinished(close);
  const issuer = origin + (mount.issuerPath ?? mount.path);
  const transcript = new Transcript(origin);
  const own = { ...configuration(transcript), ...mount.configuration };
  const signIn = own.interactions ? { login: 'host', directory: hostPeople().directory } : {};
  const passkeys = withPlugin
    ? await plugin(transcript, { issuer, ...signIn, ...mount.options, ...options })
    : undefined;
  const provider = new Provider(issuer, passkeys?.configure(own) ?? own);
  passkeys?.mount(provider);
  for (const name of EVENTS) {
    provider.on(name, (first, error) =>
      transcript.heard('event', name, first.oidc?.client?.clientId, error?.message),
    );
  }

  const serve = await mount.serve(provider);
  server.on('request', (req, res) => {
    if (!req.url.startsWith('/pages/')) return serve(req, res);
    page(provider, req, res).catch(({ message }) => res.writeHead(400).end(message));
  });
  return { issuer, base: origin + mount.path, transcript };
}
