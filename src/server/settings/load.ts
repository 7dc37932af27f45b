import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { SetupError } from '../../outcomes/errors.js';
import { parseSettings } from '../../settings/parse.js';
import { isLocalhost } from '../../settings/settings.js';
import { settingsInEnvironment } from './environment.js';
import { isMapping, readSettingsFile } from './file.js';
import { generatedSecret } from './generated-secret.js';
import { serverSchema, type WrittenSettings } from './schema.js';

const DEFAULT_PORT = 3000;

/** The name `localhost` stands for both loopback addresses. No host means every interface. */
export interface ListenAddress {
  host?: string;
  port: number;
}

export type ServerSettings = Awaited<ReturnType<typeof withDefaults>>;

/** A command's own defaults, given what the file and the environment say. */
export type Defaults = (written: Record<string, unknown>) => Record<string, unknown>;

/** An issuer on localhost, at whatever port was chosen. */
export function localIssuer({ port }: Record<string, unknown>): string {
  const isPort = serverSchema.shape.port.safeParse(port).success;
  return `http://localhost:${(isPort && port) || DEFAULT_PORT}`;
}

function assign(
  target: Record<string, unknown>,
  [key = '', ...rest]: string[],
  value: unknown,
): void {
  if (rest.length === 0) {
    target[key] = value;
    return;
  }
  target[key] ??= {};
  const group = target[key];
  if (isMapping(group)) assign(group, rest, value);
}

async function secretsOf(
  { secret, dataDir }: WrittenSettings,
  isLocal: boolean,
): Promise<string[]> {
  if (secret) return secret;
  if (isLocal) return [await generatedSecret(dataDir)];
  throw new SetupError(
    'secret: set OIDC_PASSKEYS_SECRET to 32 characters or more, as from ' +
      '`openssl rand -base64 32`; one is generated only for a localhost issuer',
  );
}

async function withDefaults(written: WrittenSettings) {
  const { secret: _, host, port, dataDir, store, workers, metrics, ...rest } = written;
  const { trustedProxies, log, lifetimes, apis, dynamicClients, clients, ...plugin } = rest;
  const issuer = new URL(plugin.issuer);
  const isLocal = isLocalhost(issuer.hostname);
  // An https issuer's port belongs to the proxy in front.
  const ownPort = isLocal && issuer.protocol === 'http:' ? Number(issuer.port || 80) : DEFAULT_PORT;
  const listen: ListenAddress = {
    host: host ?? (isLocal ? 'localhost' : undefined),
    port: port ?? ownPort,
  };
  if (metrics.port === listen.port) {
    throw new SetupError('metrics.port: use another port than the server itself');
  }
  return {
    /** What `createPasskeys` takes. */
    plugin: { ...plugin, secrets: await secretsOf(written, isLocal) },
    listen,
    metrics: metrics.port ? { host: metrics.host ?? 'localhost', port: metrics.port } : undefined,
    store: store ?? `sqlite:${join(dataDir, 'auth.db')}`,
    workers: workers === 'auto' ? availableParallelism() : workers,
    trustedProxies,
    log,
    lifetimes,
    apis,
    dynamicClients,
    clients,
  };
}

/** Reads the file, if there is one, and then the environment, which wins. */
export async function loadSettings(file?: string, defaults?: Defaults): Promise<ServerSettings> {
  const written = file === undefined ? {} : await readSettingsFile(file);
  const overrides = settingsInEnvironment(process.env);
  for (const [{ name }, value] of overrides) assign(written, name.split('.'), value);
  const input = { ...defaults?.(written), ...written };
  if (file === undefined && !input.issuer) {
    throw new SetupError(
      'issuer: give --config FILE, or set OIDC_PASSKEYS_ISSUER to the public URL',
    );
  }
  try {
    return await withDefaults(parseSettings(serverSchema, input));
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    const { message } = error;
    const source = [...overrides.keys()].find(
      ({ name }) => message.startsWith(`${name}:`) || message.startsWith(`${name}.`),
    );
    throw source ? new SetupError(`${message} (${source.variable})`) : error;
  }
}
