import type { Reader } from './entry.js';

const KINDS = ['accounts', 'tenants', 'clients', 'apiTokens', 'signingKeys'] as const;

export type Counts = Record<(typeof KINDS)[number], number>;

export const NOUNS: Record<keyof Counts, string> = {
  accounts: 'account',
  tenants: 'tenant',
  clients: 'client',
  apiTokens: 'API token',
  signingKeys: 'signing key',
};

export function noCounts(): Counts {
  return { accounts: 0, tenants: 0, clients: 0, apiTokens: 0, signingKeys: 0 };
}

/** What an import did, or in a dry run would do. */
export interface Summary {
  format: Reader['format'];
  dryRun: boolean;
  imported: Counts;
  /** Already in the store, and left as they are. */
  skipped: Counts;
  refused: number;
  /** Imported accounts that have neither a password nor a passkey. */
  withoutWayIn: number;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

/** Such as `12 accounts, 1 tenant`. Accounts are named even when there are none. */
export function inWords(counts: Counts): string {
  return KINDS.filter((kind) => kind === 'accounts' || counts[kind] > 0)
    .map((kind) => counted(counts[kind], NOUNS[kind]))
    .join(', ');
}
