import { CursorError, type Page } from '../store.js';
import { type Key, LOWEST } from './keys.js';

export function positionOf(cursor: string): Key {
  const position = typeof cursor === 'string' ? Buffer.from(cursor, 'base64url').toString() : '';
  if (!position.includes(LOWEST) || position.includes('\0') || cursorOf(position) !== cursor) {
    throw new CursorError('The cursor is not the `next` of an earlier page');
  }
  return position as Key;
}

function cursorOf(position: string): string {
  return Buffer.from(position).toString('base64url');
}

/** Asks for one row more than a page holds, to learn whether another page follows. */
export async function readPage<Row extends { position: Key }, Item>(
  limit: number,
  read: (limit: number) => Promise<Row[]>,
  toItem: (row: Row) => Item,
): Promise<Page<Item>> {
  if (!Number.isSafeInteger(limit) || limit < 1) {
    throw new RangeError('store: a limit is a whole number above 0');
  }
  const rows = await read(limit + 1);
  const items = rows.slice(0, limit).map(toItem);
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return last ? { items, next: cursorOf(last.position) } : { items };
}
