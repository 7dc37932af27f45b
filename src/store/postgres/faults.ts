import { SetupError, UnavailableError } from '../../outcomes/errors.js';

// The codes are those of https://www.postgresql.org/docs/current/errcodes-appendix.html.
export const UNIQUE_VIOLATION = '23505';

/** A lost connection, no resources, a shutdown or timeout, a disk's fault, a lock, or a standby. */
const AWAY = /^(08|53|57|58|55P03|25006)/;

/** A serialization failure or a deadlock. Nothing was changed, so the statement can run again. */
const LOST_RACE = /^(40001|40P01)$/;

/** A schema, table or index of that name exists, or was made while we were making ours. */
const NAME_TAKEN = /^(42P06|42P07|42710|23505)$/;

/** The code of the server's own answer, and '' for any other error. A host has its own classes. */
export function stateOf(error: unknown): string {
  return error instanceof Error && 'severity' in error && 'code' in error ? String(error.code) : '';
}

export const hasLostRace = (error: unknown): boolean => LOST_RACE.test(stateOf(error));

export const isNameTaken = (error: unknown): boolean => NAME_TAKEN.test(stateOf(error));

/** Whatever is not the server's answer is the connection's fault, for which `pg` has no codes. */
export function isAway(error: unknown): boolean {
  const state = stateOf(error);
  return state === '' || AWAY.test(state);
}

export function away(cause: unknown): UnavailableError {
  return new UnavailableError('store: PostgreSQL is away', { cause });
}

/** The driver's message and the cause are left out, since they may quote a part of the URL. */
export function cannotOpen(error: unknown): SetupError {
  return error instanceof SetupError ? error : new SetupError(`store: ${diagnosis(error)}`);
}

function diagnosis(error: unknown): string {
  const isUnavailable = error instanceof UnavailableError;
  const cause = isUnavailable ? error.cause : error;
  const state = stateOf(cause);
  // PgBouncer has one code for all its refusals, and `pg` none for a missing password.
  if (state.startsWith('28') || /SASL|authentication failed/.test(String(cause))) {
    return 'PostgreSQL refused the user or password; correct them in the URL, and see that pg_hba.conf admits them';
  }
  if (state === '3D000') return 'PostgreSQL has no such database; create it, or correct the URL';
  if (state === '42501') {
    return 'PostgreSQL denied access; grant the user CREATE and USAGE on the schema, or name one that it owns';
  }
  if (isUnavailable) {
    const reason = state ? ` (${state})` : '';
    return `cannot reach PostgreSQL${reason}; start it, or correct the host, port and sslmode in the URL`;
  }
  const reason = isNameTaken(error) ? 'one of their names is taken' : state;
  return `PostgreSQL refused to set up the tables (${reason}); use another schema or prefix`;
}
