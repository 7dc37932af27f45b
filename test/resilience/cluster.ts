import { createCore } from '../../src/plugin/create-core.js';
import { openStore } from '../../src/store/opening/open-store.js';
import { SECRET, type ServerProcess, startServerProcess } from '../support/server-process.js';
import { freePort } from '../support/services.js';
import { Interrupted, times, undisturbed, until } from './trial.js';

/** Nothing is sent to this address: a browser stops when it is redirected there. */
export const CALLBACK = 'http://app.localhost/callback';

export const CLIENT = {
  client_id: 'app',
  client_secret: 'secret-of-app',
  redirect_uris: [CALLBACK],
  grant_types: ['authorization_code', 'refresh_token'],
  skip_consent: true,
};

/** Shorter than the default, so that a late reuse needs no long wait. */
export const REUSE_SECONDS = 4;

export type Cluster = Awaited<ReturnType<typeof startCluster>>;

/** A server that finds no primary for three seconds does not start. Its supervisor tries again. */
function retryIfAway(error: Error): never {
  throw /cannot reach MongoDB/.test(error.message) ? new Interrupted('no primary at start') : error;
}

async function startTogether(settings: object, ports: number[]): Promise<ServerProcess[]> {
  const starts = await Promise.allSettled(
    ports.map((port) => startServerProcess({ ...settings, port })),
  );
  const nodes = starts.flatMap((start) => (start.status === 'fulfilled' ? [start.value] : []));
  const failed = starts.find((start) => start.status === 'rejected');
  if (!failed) return nodes;
  await Promise.all(nodes.map((node) => node.stop('SIGKILL')));
  return retryIfAway(failed.reason);
}

/** `oidc-passkeys serve` processes with one issuer and one store, all started at once. */
export async function startCluster(
  store: string,
  size: number,
  refreshReuseSeconds = REUSE_SECONDS,
) {
  const ports = await times(size, freePort);
  const issuer = `http://localhost:${ports[0]}`;
  // Every request comes from one address.
  const limits = { perAddressPerMinute: 0 };
  const settings = { issuer, store, clients: [CLIENT], limits, lifetimes: { refreshReuseSeconds } };
  const nodes = await startTogether(settings, ports);
  const everyProcess = [...nodes];
  const down = new Set<ServerProcess>();
  const opened = await undisturbed(() => openStore(store).catch(retryIfAway));
  const core = await createCore({ issuer, store: opened, secrets: [SECRET] });

  /** The address at one of the nodes that are up. Turn after turn, they alternate. */
  function at(turn: number, address: string): string {
    const up = nodes.filter((node) => !down.has(node));
    const url = new URL(address, issuer);
    url.port = String((up[turn % up.length] ?? nodes[0]).port);
    return url.href;
  }

  async function isReady(_: unknown, turn: number): Promise<boolean> {
    const response = await fetch(at(turn, '/readyz'));
    await response.text();
    return response.ok;
  }

  return {
    issuer,
    nodes,
    at,
    /** The store as the command line sees it: to issue links, and to count what was written. */
    core,
    logs: () => everyProcess.flatMap((node) => node.logs()),
    ready: () =>
      until('/readyz', async () => (await Promise.all(nodes.map(isReady))).every(Boolean)),
    /** `kill -9`, and a new process in its place. */
    async crash(index: number): Promise<void> {
      const killed = nodes[index];
      await killed.stop('SIGKILL');
      down.add(killed);
      nodes[index] = await undisturbed(() => killed.restart().catch(retryIfAway));
      everyProcess.push(nodes[index]);
    },
    async stop(): Promise<void> {
      await Promise.all([core.store.close(), ...nodes.map((node) => node.stop('SIGKILL'))]);
    },
  };
}
