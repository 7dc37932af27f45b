import cluster from 'node:cluster';
import type { Context, Middleware } from 'koa';
import {
  AggregatorRegistry,
  Counter,
  collectDefaultMetrics,
  Histogram,
  Registry,
} from 'prom-client';
import type { SecurityEvent } from '../events/event-types.js';
import { type Listener, listen } from './http/listen.js';
import type { ListenAddress } from './settings/load.js';

const ROUTES = new Set(
  '.well-known account admin auth device healthz jwks me passkeys readyz reg request session sign-in token'.split(
    ' ',
  ),
);

/** The first part of the path. A visitor cannot invent labels, each of which would cost memory. */
function routeOf({ path }: Context): string {
  const [, first = ''] = path.split('/', 2);
  return ROUTES.has(first) ? first : 'other';
}

export interface Metrics {
  measure: Middleware;
  count(event: SecurityEvent): void;
  text(): Promise<string>;
}

export function createMetrics(): Metrics {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });
  const requests = new Histogram({
    name: 'oidc_passkeys_request_duration_seconds',
    help: 'Time to answer a request',
    labelNames: ['route', 'status'],
    buckets: [0.005, 0.025, 0.1, 0.25, 1, 5],
    registers,
  });
  const events = new Counter({
    name: 'oidc_passkeys_events_total',
    help: 'Entries of the event log',
    labelNames: ['type'],
    registers,
  });
  const signIns = new Counter({
    name: 'oidc_passkeys_sign_ins_total',
    help: 'Finished sign-ins, by the level reached',
    labelNames: ['level'],
    registers,
  });
  if (cluster.isWorker) {
    AggregatorRegistry.setRegistries(registry);
    // Making one is what lets this worker answer the primary.
    new AggregatorRegistry();
  }
  return {
    async measure(ctx, next) {
      const stop = requests.startTimer();
      await next();
      stop({ route: routeOf(ctx), status: ctx.status });
    },
    count({ type, details }) {
      events.inc({ type });
      if (type === 'sign-in' && 'level' in details) signIns.inc({ level: details.level });
    },
    text: () => registry.metrics(),
  };
}

/** The sum over all workers, for their primary to serve. */
export function workersMetrics(): () => Promise<string> {
  const registry = new AggregatorRegistry();
  return () => registry.clusterMetrics();
}

export function serveMetrics(text: Metrics['text'], address: ListenAddress): Promise<Listener> {
  const headers = { 'Content-Type': Registry.PROMETHEUS_CONTENT_TYPE };
  return listen(
    (request, response) => {
      if (request.url?.split('?')[0] !== '/metrics') return void response.writeHead(404).end();
      text().then(
        (body) => response.writeHead(200, headers).end(body),
        () => response.writeHead(503).end(),
      );
    },
    address,
    'metrics.',
  );
}
