import type { Account } from '../../accounts/account.js';
import type { StoredSigningKey } from '../../oidc/tokens/signing-keys.js';
import type { DocumentIndex } from '../../store/store.js';

/** What every reader makes of its format. The importer knows no other. */
export type Entry = AccountEntry | DocumentEntry | SigningKeysEntry | Finding;

export interface AccountEntry {
  type: 'account';
  line: number;
  account: Account;
  /** The file gave no ID, so each run makes up another. */
  idIsNew: boolean;
  /** What is left behind. It is said only if the account is imported. */
  notes: string[];
  /** The row as written, to tell a row that is repeated from one that contradicts another. */
  written?: string;
}

export interface DocumentEntry {
  type: 'document';
  line: number;
  collection: 'tenants' | 'clients' | 'apiTokens';
  id: string;
  data: object;
  index: DocumentIndex;
}

export interface SigningKeysEntry {
  type: 'signing-keys';
  line: number;
  keys: StoredSigningKey[];
}

/** Something to tell the operator. Its message never quotes a password, a hash or a secret. */
export interface Finding {
  type: 'refused' | 'note';
  line: number;
  login?: string;
  message: string;
}

export interface Reader {
  format: 'csv' | 'keycloak' | 'export';
  /** From the start at each call. It may throw `UnreadableFile`. */
  entries(): AsyncIterable<Entry> | Iterable<Entry>;
}

/** Why one value cannot be carried over, in words. */
export interface Problem {
  problem: string;
}
