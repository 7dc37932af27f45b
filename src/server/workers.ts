import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import { SetupError } from '../outcomes/errors.js';
import { SECOND } from '../runtime/clock.js';
import type { Logger } from '../runtime/logger.js';
import type { Listener } from './http/listen.js';
import type { ServerSettings } from './settings/load.js';

const RESTART_DELAY = SECOND;

/** What a worker tells the primary, so that a wrong setting is reported once. */
export interface WorkerReport {
  started: boolean;
  cause?: string;
}

function fork(): Promise<void> {
  const worker = cluster.fork();
  return new Promise((resolve, reject) => {
    worker.on('message', ({ started, cause }: Partial<WorkerReport>) => {
      if (started) resolve();
      else if (cause) reject(new SetupError(cause));
    });
    worker.on('error', reject);
    worker.on('exit', () => reject(new Error('A worker ended before it listened')));
  });
}

async function end(worker: Worker | undefined): Promise<void> {
  if (!worker || worker.isDead()) return;
  const exited = once(worker.process, 'exit');
  worker.process.kill('SIGTERM');
  await exited;
}

/** Runs this program again in each worker, replaces one that dies, and serves their metrics. */
export async function startWorkers(settings: ServerSettings, logger: Logger): Promise<Listener> {
  let metrics: Listener | undefined;
  let isClosing = false;

  function replace({ process: { pid, exitCode, signalCode } }: Worker): void {
    logger.error({ worker: pid, exit: signalCode ?? exitCode }, 'a worker ended; starting another');
    setTimeout(() => {
      if (!isClosing)
        fork().catch(({ message }) => logger.error({ cause: message }, 'a worker did not start'));
    }, RESTART_DELAY);
  }

  async function close(): Promise<void> {
    isClosing = true;
    cluster.off('exit', replace);
    await Promise.all([...Object.values(cluster.workers ?? {}).map(end), metrics?.close()]);
  }

  try {
    if (settings.metrics) {
      const { serveMetrics, workersMetrics } = await import('./metrics.js');
      metrics = await serveMetrics(workersMetrics(), settings.metrics);
    }
    await Promise.all(Array.from({ length: settings.workers }, fork));
  } catch (error) {
    await close();
    throw error;
  }
  cluster.on('exit', replace);
  return { close };
}
