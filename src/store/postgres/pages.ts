import { headOf } from './long-keys.js';

/**
 * SQL for a page of the positions from `$1` up to `$2`, of at most `$3` rows. The index on `head`
 * finds it with all its ties, and the whole positions then put those in order.
 */
export function page(
  { select, from, where }: { select: string; from: string; where: string },
  direction: 'ASC' | 'DESC',
): string {
  return `SELECT * FROM (
      SELECT ${select} FROM ${from} WHERE ${where}
        AND head BETWEEN ${headOf('$1')} AND ${headOf('$2')} AND position >= $1 AND position < $2
      ORDER BY head ${direction} FETCH FIRST ($3::bigint) ROWS WITH TIES
    ) page ORDER BY position ${direction} LIMIT $3`;
}

/**
 * SQL that joins each row of `table`, which `select` knows as `leading_row`, to its one partner.
 * The limit keeps the planner from starting at the other side, which would read a whole list.
 */
export function eachWith(table: string, select: string): string {
  return `${table} leading_row, LATERAL (${select} LIMIT 1) partner`;
}
