import type Database from 'libsql';
import { UnavailableError } from '../../outcomes/errors.js';
import { atLull } from '../engine/lull.js';

/** libsql aborts the process on a parameter of any other type. */
type Parameter = string | number | null;

/** Whether a commit waits for the disk. Either kind survives a crash of the process. */
export type Durability = 'synced' | 'unsynced';

interface Write {
  durability: Durability;
  /** Makes the change, and returns what answers the caller once it is committed. */
  apply(): () => void;
  reject(error: unknown): void;
}

const AWAY = /^SQLITE_(BUSY|LOCKED|FULL|IOERR|CANTOPEN|READONLY|NOMEM|PROTOCOL)/;

/** Prepared statements, and a group commit: the writes of concurrent requests share one transaction. */
export class Connection {
  readonly #database: Database.Database;
  readonly #statements = new Map<string, Database.Statement<[Parameter[]]>>();
  #waiting: Write[] = [];
  #durability?: Durability;

  constructor(database: Database.Database) {
    this.#database = database;
  }

  get<Row>(sql: string, ...parameters: Parameter[]): Row | undefined {
    return this.#prepared(sql).get(parameters) as Row | undefined;
  }

  all<Row>(sql: string, ...parameters: Parameter[]): Row[] {
    return this.#prepared(sql).all(parameters) as Row[];
  }

  /** Returns the number of rows changed. Call it only inside `write`. */
  run(sql: string, ...parameters: Parameter[]): number {
    return this.#prepared(sql).run(parameters).changes;
  }

  async read<T>(query: () => T): Promise<T> {
    try {
      return query();
    } catch (error) {
      throw translated(error);
    }
  }

  /** `change` is atomic. It may run twice, so it must touch nothing but the database. */
  write<T>(durability: Durability, change: () => T): Promise<T> {
    return new Promise((resolve, reject) => {
      const apply = () => {
        const result = change();
        return () => resolve(result);
      };
      const isFirst = this.#waiting.push({ durability, apply, reject }) === 1;
      if (isFirst) atLull(() => this.#waiting.length, this.#flush);
    });
  }

  close(): void {
    this.#flush();
    try {
      // libsql keeps the file open until its statements are collected, and would checkpoint then.
      this.#database.exec('PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE)');
    } finally {
      this.#statements.clear();
      this.#database.close();
    }
  }

  readonly #flush = (): void => {
    if (this.#waiting.length > 0) this.#settle(this.#waiting.splice(0));
  };

  #settle(writes: Write[]): void {
    try {
      for (const answer of this.#commit(writes)) answer();
    } catch (cause) {
      const error = translated(cause);
      const isShared = writes.length === 1 || error instanceof UnavailableError;
      // One write's own fault must not fail the others, so each is then tried alone.
      for (const write of writes) {
        if (isShared) write.reject(error);
        else this.#settle([write]);
      }
    }
  }

  #commit(writes: Write[]): (() => void)[] {
    this.#use(writes.some(({ durability }) => durability === 'synced') ? 'synced' : 'unsynced');
    this.#database.exec('BEGIN IMMEDIATE');
    try {
      const answers = writes.map((write) => write.apply());
      this.#database.exec('COMMIT');
      return answers;
    } catch (error) {
      if (this.#database.inTransaction) this.#database.exec('ROLLBACK');
      throw error;
    }
  }

  #use(durability: Durability): void {
    if (durability === this.#durability) return;
    this.#database.exec(`PRAGMA synchronous = ${durability === 'synced' ? 'FULL' : 'NORMAL'}`);
    this.#durability = durability;
  }

  #prepared(sql: string): Database.Statement<[Parameter[]]> {
    let statement = this.#statements.get(sql);
    if (!statement) {
      statement = this.#database.prepare<[Parameter[]]>(sql);
      this.#statements.set(sql, statement);
    }
    return statement;
  }
}

export function codeOf(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : '';
}

function translated(error: unknown): unknown {
  const code = codeOf(error);
  return AWAY.test(code)
    ? new UnavailableError(`store: SQLite cannot be used (${code})`, { cause: error })
    : error;
}
