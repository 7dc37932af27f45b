import { auth, UnauthorizedError } from '@modelcontextprotocol/sdk/client/auth.js';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { InvalidTokenError } from '@modelcontextprotocol/sdk/server/auth/errors.js';
import { requireBearerAuth } from '@modelcontextprotocol/sdk/server/auth/middleware/bearerAuth.js';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import express from 'express';
import { createRemoteJWKSet, jwtVerify } from 'jose';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { Visitor } from '../../support/visitor.js';
import { freeOrigin, signIn, stageFor } from './stage.js';

const [ORIGIN, CLIENT] = [await freeOrigin(), await freeOrigin()];
const serverUrl = `${ORIGIN}/mcp`;
const METADATA = '/.well-known/oauth-protected-resource/mcp';

const stage = stageFor('An MCP server', { 'mcp.example.com': ORIGIN });

/** An MCP server whose one tool answers with the claims of the caller's token. */
beforeAll(async () => {
  const keys = createRemoteJWKSet(new URL(`${stage.issuer}/jwks`));
  async function verifyAccessToken(token) {
    const checks = { issuer: stage.issuer, audience: serverUrl, typ: 'at+jwt' };
    const { payload } = await jwtVerify(token, keys, checks).catch((error) => {
      throw new InvalidTokenError(error.code);
    });
    const { client_id: clientId, scope = '', exp: expiresAt } = payload;
    return { token, clientId, scopes: scope.split(' '), expiresAt, extra: payload };
  }
  const guard = requireBearerAuth({
    verifier: { verifyAccessToken },
    requiredScopes: ['notes:read'],
    resourceMetadataUrl: ORIGIN + METADATA,
  });

  const app = express();
  app.get(METADATA, (_request, response) => response.type('json').send(stage.manual.json[0]));
  app.get('/mcp', (_request, response) => response.sendStatus(405));
  app.post('/mcp', guard, async (request, response) => {
    const server = new McpServer({ name: 'notes', version: '1' });
    server.registerTool('whoami', {}, ({ authInfo }) => ({
      content: [],
      structuredContent: authInfo.extra,
    }));
    const transport = new StreamableHTTPServerTransport({ enableJsonResponse: true });
    await server.connect(transport);
    await transport.handleRequest(request, response);
  });
  await stage.serve(ORIGIN, app);
  await stage.serve(CLIENT, (_request, response) => response.end());
});

/** What the SDK asks of its host: somewhere to keep things, and a browser. */
function newHost(token_endpoint_auth_method = 'none') {
  const kept = {};
  const browser = new Visitor();
  const redirectUrl = `${CLIENT}/callback`;
  const keep = (name) => (value) => {
    kept[name] = value;
  };
  return {
    kept,
    browser,
    redirectUrl,
    clientMetadata: {
      client_name: 'Notes assistant',
      redirect_uris: [redirectUrl],
      grant_types: ['authorization_code', 'refresh_token'],
      response_types: ['code'],
      token_endpoint_auth_method,
    },
    clientInformation: () => kept.client,
    saveClientInformation: keep('client'),
    tokens: () => kept.tokens,
    saveTokens: keep('tokens'),
    codeVerifier: () => kept.verifier,
    saveCodeVerifier: keep('verifier'),
    redirectToAuthorization: (address) => browser.open(address),
  };
}

async function whoami(authProvider) {
  const client = new Client({ name: 'assistant', version: '1' });
  onTestFinished(() => client.close());
  await client.connect(new StreamableHTTPClientTransport(new URL(serverUrl), { authProvider }));
  return (await client.callTool({ name: 'whoami' })).structuredContent;
}

/** The first 401 makes the SDK find the issuer, register and open the browser. */
async function reachConsent(host) {
  await expect(whoami(host)).rejects.toThrow(UnauthorizedError);
  const person = await stage.person();
  await signIn(host.browser, person);
  expect(host.browser.text).toContain('Notes assistant');
  expect(host.browser.text).toContain(new URL(CLIENT).hostname);
  return person;
}

test.for(['none', 'client_secret_post'])(
  'a client with the method %s registers, gets consent, calls a tool and refreshes',
  async (method) => {
    const host = newHost(method);
    const person = await reachConsent(host);
    const authorizationCode = (await host.browser.press('Allow')).param('code');
    expect(await auth(host, { serverUrl, authorizationCode })).toBe('AUTHORIZED');
    const { client_id } = host.kept.client;
    const expected = { sub: person.id, aud: serverUrl, scope: 'notes:read', client_id };
    const first = await whoami(host);
    expect(first).toMatchObject(expected);

    expect(await auth(host, { serverUrl })).toBe('AUTHORIZED');
    const second = await whoami(host);
    expect(second).toMatchObject(expected);
    expect(second.jti).not.toBe(first.jti);
  },
);

test('a client that is denied gets no code', async () => {
  const host = newHost();
  await reachConsent(host);
  const browser = await host.browser.press('Deny');
  expect([browser.param('error'), browser.param('code')]).toEqual(['access_denied', null]);
});

test('a resource that is not among the APIs is refused', async () => {
  const host = newHost();
  host.validateResourceURL = async () => new URL(`${ORIGIN}/other`);
  expect(await auth(host, { serverUrl })).toBe('REDIRECT');
  expect(host.browser.param('error')).toBe('invalid_target');
});
