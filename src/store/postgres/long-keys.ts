import { hash } from 'node:crypto';
import type { Key } from '../engine/keys.js';

// An entry of a b-tree holds 2,704 bytes. Ours have at most two short keys and a head.
const SHORT_BYTES = 512;
const HEAD_CHARACTERS = 256;

/** What stands for a key in an index: itself, or a digest behind a mark that no key contains. */
export function short(key: Key): string {
  return Buffer.byteLength(key) <= SHORT_BYTES ? key : `\u0002#${hash('sha256', key, 'base64url')}`;
}

/** SQL for the start of a position. Heads sort as their positions do, but may be equal. */
export function headOf(position: string): string {
  return `left(${position}, ${HEAD_CHARACTERS})`;
}

/**
 * SQL for a page of the positions from `$1` up to `$2`, of at most `$3` rows. The index on `head`
 * finds it with all its ties, and the whole positions then put those in order.
 */
export function page(
  rows: { select: string; from: string; where: string; head: string },
  direction: 'ASC' | 'DESC',
): string {
  const { select, from, where, head } = rows;
  return `SELECT * FROM (
      SELECT ${select} FROM ${from} WHERE ${where}
        AND ${head} BETWEEN ${headOf('$1')} AND ${headOf('$2')} AND position >= $1 AND position < $2
      ORDER BY ${head} ${direction} FETCH FIRST ($3::bigint) ROWS WITH TIES
    ) page ORDER BY position ${direction} LIMIT $3`;
}
