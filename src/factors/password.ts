import * as argon2 from '@node-rs/argon2';
import { randomToken } from '../secrets/tokens.js';
import { HashingQueue, hashingConcurrency } from './hashing-queue.js';
import { readHash } from './password-hashes.js';
import { type Proof, prove } from './proof.js';
import type { StoredPassword } from './stored.js';

/** OWASP's minimum for Argon2id, which is the library's default algorithm. */
const COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };
const CURRENT_KIND = `$argon2id$v=19$m=${COST.memoryCost},t=${COST.timeCost},p=${COST.parallelism}$`;

/** As costly as a real hash. Its salt and its value are all zeros. */
const DECOY_HASH = `${CURRENT_KIND}${'A'.repeat(22)}$${'A'.repeat(43)}`;

const MAX_WAITING = 128;

/** One for the process, as the thread pool is. */
const queue = new HashingQueue(hashingConcurrency(), MAX_WAITING);

export function hashPassword(password: string): Promise<string> {
  return queue.run(() => argon2.hash(password.normalize('NFC'), COST));
}

export async function newPassword(
  password: string,
  now: number,
): Promise<{ stored: StoredPassword; proof: Proof }> {
  const stored = { id: randomToken(9), hash: await hashPassword(password), createdAt: now };
  const proof = prove({ method: 'password', factorId: stored.id, at: now, enrolled: true });
  return { stored, proof };
}

/** Without a stored password it takes as long, so that timing does not tell who has an account. */
export async function verifyPassword(
  stored: StoredPassword | undefined,
  password: string,
  now: number,
): Promise<{ proof: Proof; upgradedHash?: string } | undefined> {
  const hash = readHash(stored?.hash ?? DECOY_HASH);
  if ('problem' in hash) throw new Error(`A stored password cannot be checked: ${hash.problem}`);
  const normal = password.normalize('NFC');

  return queue.run(async () => {
    // Another system may have hashed the text as it was typed.
    for (const text of new Set([normal, password])) {
      if (!(await hash.matches(text)) || !stored) continue;
      const proof = prove({ method: 'password', factorId: stored.id, at: now });
      if (text === normal && stored.hash.startsWith(CURRENT_KIND)) return { proof };
      return { proof, upgradedHash: await argon2.hash(normal, COST) };
    }
    return undefined;
  });
}

/** For a password that the host keeps. Only `true` counts, not anything that is truthy. */
export async function verifyHostPassword(
  check: () => Promise<boolean>,
  now: number,
): Promise<Proof | undefined> {
  return (await check()) === true ? hostLoginProof(now) : undefined;
}

/** The host's own sign-in page counts as the first step, whatever it asked for. */
export function hostLoginProof(at: number, givenAmr?: unknown, acr?: unknown): Proof {
  // The provider passes on whatever a host puts there.
  const amr = [givenAmr].flat().filter((value) => typeof value === 'string');
  return prove({
    method: 'password',
    at,
    ...(amr.length > 0 && { amr }),
    ...(typeof acr === 'string' && acr !== '' && { acr }),
  });
}
