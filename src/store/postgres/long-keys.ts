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
