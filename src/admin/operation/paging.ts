import { type Outcome, refuse } from '../../outcomes/outcome.js';
import type { Read } from '../../store/batches.js';
import { CursorError } from '../../store/store.js';
import type { PageQuery } from './inputs.js';

export interface Listed<Item> {
  items: Item[];
  next: string | null;
}

export async function onePage<Row, Item>(
  read: Read<Row>,
  { cursor, limit }: PageQuery,
  view: (row: Row) => Item | Promise<Item>,
): Promise<Outcome<Listed<Item>>> {
  try {
    const { items, next = null } = await read({ after: cursor || undefined, limit });
    return { ok: true, items: await Promise.all(items.map(view)), next };
  } catch (error) {
    if (error instanceof CursorError) return refuse('bad-cursor');
    throw error;
  }
}
