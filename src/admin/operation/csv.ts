/** The answer of an operation that exports a list. The store is read as the text is taken. */
export interface CsvFile {
  filename: string;
  csv: AsyncIterable<string>;
}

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

/** RFC 4180. */
export async function* csvText<Row>(
  headings: readonly string[],
  batches: AsyncIterable<Row[]>,
  cellsOf: (row: Row) => string[],
): AsyncGenerator<string> {
  yield BOM + line(headings);
  for await (const rows of batches) yield rows.map((row) => line(cellsOf(row))).join('');
}
