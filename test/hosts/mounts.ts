import { request as forward } from 'node:http';
import express from 'express';
import Koa from 'koa';
import mount from 'koa-mount';
import { onTestFinished } from 'vitest';
import { listen } from '../support/site.js';
import { startHost } from './host.js';

// Each of these gives a `serve`: from a provider to a request handler, or to a promise of one.

export const asTheApp = (provider) => provider.callback();

export const underKoa = (path) => (provider) => new Koa().use(mount(path, provider)).callback();

export const underExpress = (path) => (provider) =>
  express().use(express.json(), express.urlencoded()).use(path, provider.callback());

/** As the provider's manual has it for a framework that strips nothing. */
function stripping(path, provider) {
  const callback = provider.callback();
  return (request, response) => {
    request.originalUrl = request.url;
    request.url = request.url.slice(path.length);
    return callback(request, response);
  };
}

export const underNodeHttp = (path) => (provider) => {
  const handle = stripping(path, provider);
  return (request, response) =>
    request.url.startsWith(`${path}/`) ? handle(request, response) : response.writeHead(404).end();
};

async function fastifyWith(setUp) {
  const { default: fastify } = await import('fastify');
  const app = fastify();
  await setUp(app);
  await app.ready();
  return app.routing;
}

export const underMiddie = (path) => (provider) =>
  fastifyWith(async (app) => {
    await app.register((await import('@fastify/middie')).default);
    app.use(path, provider.callback());
  });

export const inFastifyRoute = (path) => (provider) =>
  fastifyWith((app) => {
    const handle = stripping(path, provider);
    app.removeAllContentTypeParsers();
    app.addContentTypeParser('*', (_request, _body, done) => done(null));
    app.all(`${path}/*`, (request, reply) => {
      reply.hijack();
      handle(request.raw, reply.raw);
    });
  });

/** A controller, with its decorators called by hand. Nest's body parsers run first. */
export const inNestController = (path) => async (provider) => {
  const { All, Controller, Module, Req, Res } = await import('@nestjs/common');
  const { NestFactory } = await import('@nestjs/core');
  const callback = provider.callback();
  class Oidc {
    all(request, response) {
      request.url = request.originalUrl.replace(path, '');
      return callback(request, response);
    }
  }
  Req()(Oidc.prototype, 'all', 0);
  Res()(Oidc.prototype, 'all', 1);
  All('*rest')(Oidc.prototype, 'all', Object.getOwnPropertyDescriptor(Oidc.prototype, 'all'));
  Controller(path)(Oidc);
  class App {}
  Module({ controllers: [Oidc] })(App);
  const app = await NestFactory.create(App, { logger: false, abortOnError: false });
  await app.init();
  return app.getHttpAdapter().getInstance();
};

/** A proxy takes `path` off. The host tells its provider, and believes `X-Forwarded-Prefix`. */
export const behindProxy = (path) => async (provider) => {
  const callback = provider.callback();
  const { server, close } = await listen((request, response) => {
    request.originalUrl = (request.headers['x-forwarded-prefix'] ?? path) + request.url;
    callback(request, response);
  });
  onTestFinished(close);
  const { port } = server.address();
  return (request, response) => {
    const { url, method, headers } = request;
    if (!url.startsWith(`${path}/`)) return response.writeHead(404).end();
    const target = { host: '127.0.0.1', port, method, headers, path: url.slice(path.length) };
    request.pipe(
      forward(target, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      ),
    );
  };
};

export function routesUnder(path) {
  const routes = {
    authorization: '/auth',
    end_session: '/session/end',
    jwks: '/jwks',
    token: '/token',
    userinfo: '/me',
  };
  return Object.fromEntries(Object.entries(routes).map(([name, route]) => [name, path + route]));
}

export const ADMIN_TOKEN = 'the-token-of-the-operator';

const DISCOVERY = '/.well-known/openid-configuration';

/**
 * A host whose provider answers under `at`. Apps look for discovery under the issuer, so it passes
 * that one address on, as such a host must. `mails` holds what it has sent.
 */
export async function startMounted({ at, serve, ...options }) {
  const mails = [];
  const host = await startHost({
    adminToken: ADMIN_TOKEN,
    mail: { send: (message) => void mails.push(message) },
    ...options,
    serve(provider) {
      const handler = serve(provider);
      return async (request, response) => {
        if (request.url.endsWith(DISCOVERY)) request.url = at + DISCOVERY;
        (await handler)(request, response);
      };
    },
  });
  return Object.assign(host, { origin: new URL(host.issuer).origin, mails });
}
