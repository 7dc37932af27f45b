/** A wrong setting or a wiring mistake. The message is one line, with the cause and the fix. */
export class SetupError extends Error {
  override readonly name = 'SetupError';
}

/** The database is away, or a queue is full. The request is answered with 503 and may be retried. */
export class UnavailableError extends Error {
  override readonly name = 'UnavailableError';
}
