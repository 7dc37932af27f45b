import { accountDocuments, accountIndex } from '../accounts/repository.js';
import type { Core } from '../core/core.js';
import { resealSigningKeys } from '../oidc/tokens/signing-keys.js';
import type { Keyring } from '../secrets/keyring.js';
import { inBatches } from '../store/batches.js';
import type { DocumentIndex, Documents, Versioned } from '../store/store.js';
import { clientDocuments, clientIndex } from '../tenants/clients.js';

/** Where one kind of document keeps its sealed value. */
interface Sealed<T> {
  noun: string;
  purpose: string;
  documents: Documents<T>;
  read(data: T): string | undefined;
  replace(data: T, sealed: string): T;
  index(data: T): DocumentIndex;
}

export interface ResealReport {
  signingKeys: number;
  totpSecrets: number;
  clientSecrets: number;
  /** What no secret opens. It is left as it was. */
  unreadable: string[];
}

/** By compare-and-swap, so that the servers can go on running. */
async function resealOne<T>(
  keyring: Keyring,
  kind: Sealed<T>,
  stored: Versioned<T> | undefined,
): Promise<'resealed' | 'current' | 'unreadable'> {
  const sealed = stored && kind.read(stored.data);
  if (!stored || !sealed || keyring.isCurrent(kind.purpose, sealed)) return 'current';
  const text = keyring.open(kind.purpose, sealed);
  if (text === undefined) return 'unreadable';
  const data = kind.replace(stored.data, keyring.seal(kind.purpose, text));
  const outcome = await kind.documents.write(stored.id, stored.version, data, kind.index(data));
  if (outcome === 'written') return 'resealed';
  if (outcome === 'key-taken') throw new Error(`The ${kind.noun} ${stored.id} has another's key`);
  return resealOne(keyring, kind, await kind.documents.get(stored.id));
}

async function resealEach<T>(
  keyring: Keyring,
  kind: Sealed<T>,
  unreadable: string[],
): Promise<number> {
  let resealed = 0;
  for await (const items of inBatches((range) => kind.documents.list(range))) {
    await Promise.all(
      items.map(async (stored) => {
        const outcome = await resealOne(keyring, kind, stored);
        if (outcome === 'resealed') resealed += 1;
        if (outcome === 'unreadable') unreadable.push(`${kind.noun} ${stored.id}`);
      }),
    );
  }
  return resealed;
}

/** Encrypts under the first secret whatever an older one sealed. It is safe to run again. */
export async function resealAll(core: Core): Promise<ResealReport> {
  const unreadable: string[] = [];
  const totpSecrets = await resealEach(
    core.keyring,
    {
      noun: 'account',
      purpose: 'totp',
      documents: accountDocuments(core),
      read: ({ totp }) => totp?.secret,
      replace: (account, secret) => ({
        ...account,
        totp: account.totp && { ...account.totp, secret },
      }),
      index: accountIndex,
    },
    unreadable,
  );
  const clientSecrets = await resealEach(
    core.keyring,
    {
      noun: 'client',
      purpose: 'client-secret',
      documents: clientDocuments(core),
      read: ({ secret }) => secret,
      replace: (client, secret) => ({ ...client, secret }),
      index: clientIndex,
    },
    unreadable,
  );
  // These go last: until they do, a server that lacks the old secret refuses to start.
  const signingKeys = await resealSigningKeys(core);
  return { signingKeys, totpSecrets, clientSecrets, unreadable };
}
