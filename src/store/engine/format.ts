import { SetupError } from '../../outcomes/errors.js';

/**
 * The steps that bring stored data up to date. Step n of an engine's list turns format n - 1 into
 * format n, and an empty database has format 0. A released step is never changed.
 */
export function pendingMigrations<Step>(
  migrations: readonly Step[],
  stored: unknown,
): { format: number; migrate: Step }[] {
  if (typeof stored !== 'number' || !Number.isInteger(stored) || stored < 0) {
    throw new SetupError('store: the data has no readable format version; use another database');
  }
  if (stored > migrations.length) {
    throw new SetupError(
      `store: the data has format ${stored}, and this version reads up to format ` +
        `${migrations.length}; upgrade oidc-provider-passkeys (nothing was changed)`,
    );
  }
  return migrations.map((migrate, index) => ({ format: index + 1, migrate })).slice(stored);
}
