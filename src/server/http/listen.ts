import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { SetupError } from '../../outcomes/errors.js';
import { SECOND } from '../../runtime/clock.js';
import { systemCode } from '../../runtime/system-code.js';
import type { ListenAddress } from '../settings/load.js';

/** Under the ten seconds that Docker waits before it kills. */
const DRAIN_TIME = 8 * SECOND;
/** A proxy must be the one to close an idle connection, and most do so after a minute. */
const TIMEOUTS = { keepAliveTimeout: 75 * SECOND, requestTimeout: 60 * SECOND };
const NO_IPV6 = ['EADDRNOTAVAIL', 'EAFNOSUPPORT'];

export interface Listener {
  /** Takes no new connection, and lets the requests under way finish. */
  close(): Promise<void>;
}

function cannotListen(error: unknown, { host, port }: ListenAddress, group: string): SetupError {
  const code = systemCode(error);
  if (code === 'EADDRINUSE') {
    return new SetupError(`${group}port: ${port} is in use; stop what uses it, or choose another`);
  }
  if (code === 'EACCES') {
    return new SetupError(`${group}port: this user may not listen on ${port}; use one above 1023`);
  }
  return new SetupError(
    `${group}host: cannot listen on ${host} (${code}); use an address of this machine`,
  );
}

/** `group` starts the setting's name in an error, as in `metrics.port`. */
export async function listen(
  handler: RequestListener,
  address: ListenAddress,
  group = '',
): Promise<Listener> {
  const servers: Server[] = [];
  let underWay = 0;
  let isClosing = false;
  const finished = (): void => {
    underWay -= 1;
  };
  const counted: RequestListener = (request, response) => {
    underWay += 1;
    response.on('close', finished);
    if (isClosing) response.setHeader('Connection', 'close');
    handler(request, response);
  };

  async function close(): Promise<void> {
    isClosing = true;
    const closed = servers.map((server) => new Promise((resolve) => server.close(resolve)));
    const deadline = performance.now() + DRAIN_TIME;
    while (underWay > 0 && performance.now() < deadline) await sleep(20);
    // Browsers hold spare connections that never carry a request.
    for (const server of servers) server.closeAllConnections();
    await Promise.all(closed);
  }

  const isLoopback = address.host === 'localhost';
  for (const host of isLoopback ? ['127.0.0.1', '::1'] : [address.host]) {
    const server = createServer(TIMEOUTS, counted).listen({ host, port: address.port });
    try {
      await once(server, 'listening');
      servers.push(server);
    } catch (error) {
      if (isLoopback && host === '::1' && NO_IPV6.includes(systemCode(error) ?? '')) continue;
      await close();
      throw cannotListen(error, address, group);
    }
  }
  return { close };
}
