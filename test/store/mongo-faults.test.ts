import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { UnavailableError } from '../../src/outcomes/errors.js';
import { answerOf } from '../../src/store/mongo/faults.js';

// The driver meets this only if mongod dies just before a write, which a test cannot time.
it('takes a write to a socket that the other side has closed for an outage', async () => {
  const server = createServer((peer) => peer.end()).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const socket = connect((server.address() as AddressInfo).port, '127.0.0.1').resume();
  await once(socket, 'end');

  socket.write('command');
  const failure = await answerOf(once(socket, 'drain')).catch((error) => error);
  expect(failure).toBeInstanceOf(UnavailableError);
  expect(failure.cause.code).toBe('EPIPE');
});

it('passes on an error that is no outage', async () => {
  const mistake = new TypeError('not a document');
  await expect(answerOf(Promise.reject(mistake))).rejects.toBe(mistake);
});
