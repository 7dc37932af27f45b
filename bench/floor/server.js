// The least that a passkey sign-in can cost on oidc-provider. It is no product: keys are in memory,
// and it stores no counter, spends no challenge, limits nothing and logs nothing.
// Plain JavaScript, so that no loader adds to its memory or its start.
import { readFileSync } from 'node:fs';
import { verifyAuthenticationResponse } from '@simplewebauthn/server';
import Provider from 'oidc-provider';
import getRawBody from 'raw-body';
import { providerConfiguration } from '../../dist/server/provider/configuration.js';

const settings = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const { issuer, store, secret, clients, jwks, lifetimes } = settings;
const { hostname, port } = new URL(issuer);
const keys = new Map(settings.keys.map((key) => [key.id, key]));
const { openAdapter } = await import(store.startsWith('sqlite:') ? './sqlite.js' : './mongodb.js');

const same = providerConfiguration({ lifetimes, apis: [], plugin: { issuer } });
const provider = new Provider(issuer, {
  ...same,
  features: { ...same.features, devInteractions: { enabled: false } },
  cookies: { ...same.cookies, keys: [secret] },
  clients,
  jwks,
  adapter: await openAdapter(store),
  findAccount: (_ctx, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
  async loadExistingGrant({ oidc: { session, client } }) {
    const grantId = session.grantIdFor(client.clientId);
    if (grantId) return provider.Grant.find(grantId);
    const grant = new provider.Grant({ accountId: session.accountId, clientId: client.clientId });
    grant.addOIDCScope('openid');
    await grant.save();
    return grant;
  },
});

function page(path, challenge) {
  const options = JSON.stringify({ challenge, userVerification: 'required' });
  return `<form method="post" data-webauthn="get" action="${path}"
    data-options="${options.replaceAll('"', '&quot;')}"><input name="csrf" value=""></form>`;
}

provider.use(async (ctx, next) => {
  if (!ctx.path.startsWith('/interaction/')) return next();
  const interaction = await provider.interactionDetails(ctx.req, ctx.res);
  const challenge = Buffer.from(interaction.uid).toString('base64url');
  if (ctx.method === 'GET') {
    ctx.body = page(ctx.path, challenge);
    return;
  }
  const form = new URLSearchParams(String(await getRawBody(ctx.req)));
  const response = JSON.parse(form.get('credential'));
  const { id, publicKey, accountId } = keys.get(response.id);
  const { verified } = await verifyAuthenticationResponse({
    response,
    expectedChallenge: challenge,
    expectedOrigin: issuer,
    expectedRPID: hostname,
    credential: { id, publicKey: Buffer.from(publicKey, 'base64url'), counter: 0 },
  });
  if (!verified) ctx.throw(403);
  // `interactionFinished` would read the interaction a second time.
  interaction.result = { login: { accountId } };
  await interaction.persist();
  ctx.status = 303;
  ctx.redirect(interaction.returnTo);
});

provider.listen(port, '127.0.0.1');
// An orderly exit, which is when `--cpu-prof` writes its file.
process.on('SIGTERM', () => process.exit());
