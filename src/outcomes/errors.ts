/** A wrong setting or a wiring mistake. The message is one line, with the cause and the fix. */
export class SetupError extends Error {
  override readonly name = 'SetupError';
}

/** The database is away, or a queue is full. The request is answered with 503 and may be retried. */
export class UnavailableError extends Error {
  override readonly name = 'UnavailableError';
}

/** A call of the library was refused. `code` is the admin API's, and the message says why. */
export class RefusedError extends Error {
  override readonly name = 'RefusedError';
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}
