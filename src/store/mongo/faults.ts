import { UnavailableError } from '../../outcomes/errors.js';
import { PATIENCE } from '../engine/engine.js';
import { Overdue } from '../engine/turns.js';

// Errors are told apart by name and code, since a host's connection has its own error classes.
const AWAY_NAMES =
  /Network|ServerSelection|Timeout|PoolCleared|PoolClosed|NotConnected|ClientClosed|TopologyClosed|ServerClosed|ExpiredSession|WriteConcern/;

/** The server's codes for a timeout, a shutdown, an election, or a majority out of reach. */
const AWAY_CODES = new Set([
  6, 7, 50, 64, 89, 91, 100, 134, 189, 262, 9001, 10107, 11600, 11602, 13435, 13436,
]);

/** The driver passes a socket's own error on, unwrapped, if it comes while a command is sent. */
const SOCKET_CODES = new Set(['EPIPE', 'ECONNRESET', 'ETIMEDOUT', 'EHOSTUNREACH', 'ENETUNREACH']);

const DUPLICATE_KEY = 11000;

export function member(value: unknown, name: string): unknown {
  return typeof value === 'object' && value !== null ? Reflect.get(value, name) : undefined;
}

export function isDuplicate(error: unknown): boolean {
  return member(error, 'code') === DUPLICATE_KEY;
}

export function isAway(error: unknown): boolean {
  if (error === undefined) return false;
  return (
    AWAY_NAMES.test(String(member(error, 'name'))) ||
    AWAY_CODES.has(Number(member(error, 'code'))) ||
    SOCKET_CODES.has(String(member(error, 'code'))) ||
    // A bulk write wraps the error that stopped it.
    isAway(member(error, 'errorResponse'))
  );
}

/** Every command goes through here, since the driver has no deadline for a whole operation. */
export function answerOf<T>(command: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const away = (cause: unknown) => new UnavailableError('store: MongoDB is away', { cause });
    const timer = setTimeout(() => reject(new Overdue('MongoDB', command)), PATIENCE);
    command
      .then(resolve, (error) => reject(isAway(error) ? away(error) : error))
      .finally(() => clearTimeout(timer));
  });
}
