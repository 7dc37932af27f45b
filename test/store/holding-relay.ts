import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

const WRITES_ACCOUNTS = /update\0.{4}passkeys_accounts/s;

/** A way to the test's MongoDB on which the `nth` write to accounts waits until `release`. */
export async function holdingRelay(target: string, nth: number) {
  const { port, pathname } = new URL(target);
  const sockets: Socket[] = [];
  let writes = 0;

  const server = createServer((node) => {
    const database = connect(Number(port), '127.0.0.1');
    for (const socket of [node, database]) sockets.push(socket.on('error', () => {}));
    database.pipe(node);
    node.on('data', (chunk) => {
      if (WRITES_ACCOUNTS.test(chunk.toString('latin1')) && ++writes === nth) {
        database.cork();
        server.once('release', () => database.uncork()).emit('held');
      }
      database.write(chunk);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return {
    url: `mongodb://127.0.0.1:${(server.address() as AddressInfo).port}${pathname}`,
    held: once(server, 'held'),
    release: () => void server.emit('release'),
  };
}
