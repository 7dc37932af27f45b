import { z } from 'zod';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import type { Read } from '../../store/batches.js';
import { CursorError } from '../../store/store.js';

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

export const pageQuery = z.strictObject({
  cursor: z.string().optional().describe('The `next` of the page before'),
  limit: z.coerce
    .number<number>()
    .int()
    .min(1)
    .max(200)
    .default(50)
    .describe('Rows on a page, up to 200'),
});

export const searchQuery = pageQuery.extend({
  search: z.string().max(254).optional().describe('The start of a login'),
});

export type PageQuery = z.output<typeof pageQuery>;

export type SearchQuery = z.output<typeof searchQuery>;

export const pageOf = <Item extends z.ZodType>(item: Item) =>
  z.object({ items: z.array(item), next: z.string().nullable() });
