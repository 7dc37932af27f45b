import cluster from 'node:cluster';
import type { Logger } from 'pino';
import { SetupError } from '../../outcomes/errors.js';
import type { Listener } from '../../server/http/listen.js';
import { createLogger } from '../../server/logger.js';
import { loadSettings, type ServerSettings } from '../../server/settings/load.js';
import { startWorkers, type WorkerReport } from '../../server/workers.js';
import type { ConfigOption } from '../deployment/with-core.js';
import { stopSignal } from './stop-signal.js';

/** A primary with workers never loads the provider. */
async function startHere(settings: ServerSettings, logger: Logger): Promise<Listener> {
  const { startServer } = await import('../../server/start-server.js');
  return startServer(settings, logger);
}

async function runWorker({ config }: ConfigOption): Promise<void> {
  const report = (message: WorkerReport) =>
    new Promise((resolve) => process.send?.(message, resolve));
  try {
    const settings = await loadSettings(config);
    const server = await startHere(settings, createLogger(settings));
    const stopped = stopSignal();
    await report({ started: true });
    await stopped;
    await server.close();
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    await report({ started: false, cause: error.message });
  } finally {
    cluster.worker?.disconnect();
  }
}

export async function serve(options: ConfigOption): Promise<void> {
  if (cluster.isWorker) return runWorker(options);
  const settings = await loadSettings(options.config);
  const { listen, workers, plugin } = settings;
  const logger = createLogger(settings);
  const server = await (workers > 1 ? startWorkers : startHere)(settings, logger);
  const stopped = stopSignal();
  logger.info({ issuer: plugin.issuer, ...listen, workers }, 'listening');
  logger.info({ signal: await stopped }, 'stopping');
  await server.close();
}
