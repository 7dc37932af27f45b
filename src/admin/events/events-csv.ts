import type { EventView } from './event-view.js';

const COLUMNS = ['at', 'type', 'login', 'accountId', 'actor', 'address', 'userAgent'] as const;

/** Without it, Excel reads UTF-8 as a local code page. */
const BOM = '\ufeff';

/**
 * The start of a formula, also in full-width signs. A spreadsheet that is set to another separator
 * ignores our quotes, so a cell may start after any separator too.
 */
const FORMULA = /(?<=^|[,;\t\r\n])(?=[\s"\p{Cc}]*[=+\-@＝＋－＠])/gu;

export function csvCell(text: string): string {
  return `"${text.replace(FORMULA, "'").replaceAll('"', '""')}"`;
}

const line = (cells: readonly string[]): string => `${cells.map(csvCell).join(',')}\r\n`;

function lineOf(event: EventView): string {
  const cells = COLUMNS.map((column) => event[column] ?? '');
  return line([...cells, event.tenants.join(' '), JSON.stringify(event.details)]);
}

/** RFC 4180. */
export async function* csvOf(batches: AsyncIterable<EventView[]>): AsyncGenerator<string> {
  yield BOM + line([...COLUMNS, 'tenants', 'details']);
  for await (const events of batches) yield events.map(lineOf).join('');
}
