// A tool on openid-client: `main.js ISSUER` signs in through a redirect to a port that the system
// picks, and `main.js ISSUER MODULE` by that module's `signInByCode`. It then refreshes, and prints
// the new ID token's claims as its last line.
import { once } from 'node:events';
import { createServer } from 'node:http';
import * as oidc from 'openid-client';

async function signInByRedirect(config) {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const callback = `http://127.0.0.1:${listener.address().port}/callback`;
  const [pkceCodeVerifier, expectedState] = [oidc.randomPKCECodeVerifier(), oidc.randomState()];
  const address = oidc.buildAuthorizationUrl(config, {
    redirect_uri: callback,
    scope: 'openid offline_access',
    code_challenge: await oidc.calculatePKCECodeChallenge(pkceCodeVerifier),
    code_challenge_method: 'S256',
    state: expectedState,
  });
  console.log(`Open ${address}`);

  const [request, response] = await once(listener, 'request');
  response.setHeader('connection', 'close').end('You can close this tab.');
  listener.close();
  const checks = { pkceCodeVerifier, expectedState };
  return oidc.authorizationCodeGrant(config, new URL(request.url, callback), checks);
}

const [issuer, module] = process.argv.slice(2);
const config = await oidc.discovery(new URL(issuer), 'cli', undefined, undefined, {
  execute: [oidc.allowInsecureRequests],
});
const signIn = module ? (await import(module)).signInByCode : signInByRedirect;
const tokens = await signIn(config);
const refreshed = await oidc.refreshTokenGrant(config, tokens.refresh_token);
console.log(JSON.stringify(refreshed.claims()));
