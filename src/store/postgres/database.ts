import { SECOND } from '../../runtime/clock.js';
import { PATIENCE } from '../engine/engine.js';
import { Overdue } from '../engine/turns.js';
import { away, hasLostRace, isAway } from './faults.js';
import type { Client, PostgresPool } from './pool.js';

export type Parameter = string | number | string[] | undefined;

/** Every column is selected as text and stays text, whichever type parsers a host has set. */
const AS_TEXT = { getTypeParser: () => String };

/** A connection that stays silent this much longer than its caller waited is taken for dead. */
const GRACE = 10 * SECOND;

/**
 * An expression for every statement that writes. Where the host has turned the wait for the disk
 * or the standby off, it turns it on for this one transaction.
 */
export const DURABLY = `CASE WHEN current_setting('synchronous_commit') IN ('off', 'local')
  THEN set_config('synchronous_commit', 'on', true) END`;

/**
 * Runs each statement unnamed and as a transaction of its own. Nothing is left on a connection, so
 * it can be a host's, or change between statements as it does behind PgBouncer.
 */
export class Database {
  readonly #pool: PostgresPool;
  /** For each connection in use, what gives it up. */
  readonly #inUse = new Set<() => void>();

  constructor(pool: PostgresPool) {
    this.#pool = pool;
  }

  query<Row>(text: string, values: Parameter[] = [], patience = PATIENCE): Promise<Row[]> {
    return new Promise((resolve, reject) => {
      let isAwaited = true;
      const timer = setTimeout(() => {
        isAwaited = false;
        reject(new Overdue('PostgreSQL', statement));
      }, patience);
      const statement = this.#run(
        () => isAwaited,
        patience + GRACE,
        (client) => client.query({ text, values, types: AS_TEXT }),
      );
      statement.then((rows) => resolve(rows as Row[]), reject).finally(() => clearTimeout(timer));
    });
  }

  /** Resolves to whether the statement returned any row. */
  async finds(text: string, values: Parameter[]): Promise<boolean> {
    return (await this.query(text, values)).length > 0;
  }

  /** Gives up the connections that still hang, since a pool cannot end while they are out. */
  close(): void {
    for (const giveUp of this.#inUse) giveUp();
  }

  async #run(
    isAwaited: () => boolean,
    limit: number,
    send: (client: Client) => ReturnType<Client['query']>,
  ): Promise<unknown[]> {
    const { client, release } = await this.#acquire(limit);
    try {
      // What nobody waits for is not sent, so an outage leaves no backlog of writes.
      while (isAwaited()) {
        try {
          return (await send(client)).rows ?? [];
        } catch (error) {
          if (!hasLostRace(error)) throw error;
        }
      }
      return [];
    } catch (error) {
      if (!isAway(error)) throw error;
      // After a failover it may lead to a standby, and would do so for ever.
      release(true);
      throw away(error);
    } finally {
      release(false);
    }
  }

  async #acquire(limit: number): Promise<{ client: Client; release(destroy: boolean): void }> {
    const client = (await this.#pool.connect().catch((error) => {
      throw away(error);
    })) as Client;
    const release = (destroy: boolean): void => {
      if (!this.#inUse.delete(giveUp)) return;
      clearTimeout(timer);
      client.release(destroy);
      client.off('error', giveUp);
    };
    const giveUp = (): void => release(true);
    const timer = setTimeout(giveUp, limit);
    this.#inUse.add(giveUp);
    // A pool does not listen to a client that it has lent, whose error would end the process.
    client.on('error', giveUp);
    return { client, release };
  }
}
