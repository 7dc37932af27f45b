import { pipeline } from 'node:stream';
import { parse } from 'csv-parse';
import { parse as parseAll } from 'csv-parse/sync';
import { countLineBreaks, startOf, type Text } from './text.js';
import { UnreadableFile } from './unreadable-file.js';

export interface Row {
  /** Where the row starts, as an editor counts. */
  line: number;
  cells: string[];
}

export interface Table {
  /** Absent when no line near the top names a column that the caller knows. */
  header?: Row;
  /** The lines above the header that hold any text. */
  titleLines: number[];
  /** Every row under the header ends with a separator that the header lacks. */
  padded: boolean;
  /** The rows under the header. Empty ones are left out. */
  rows(): AsyncGenerator<Row>;
}

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE = { characters: 64 * 1024, lines: 50 };
const MAX_ROW_BYTES = 256 * 1024;

/** Stands for a row that is still open at the end of the file, or at that size. */
const ENDLESS = Symbol('endless row');

const DIALECT = {
  record_delimiter: '\n',
  relax_column_count: true,
  relax_quotes: true,
  ltrim: true,
} as const;

/** Spaces, and the invisible marks that come along with pasted text. */
const PADDING = /^[\s\u200b\u200e\u200f]+|(?<![\s\u200b\u200e\u200f])[\s\u200b\u200e\u200f]+$/g;

/** `="007"` is how a file keeps a spreadsheet from reading text as a number. */
function tidyCell(cell: string): string {
  const text = cell.replace(PADDING, '');
  return text.startsWith('="') && text.endsWith('"') ? text.slice(2, -1) : text;
}

/** `E-mail Address` and `email_address` are the same column. */
export function columnKey(heading: string): string {
  return heading
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}@]/gu, '');
}

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return parseAll(line, { ...DIALECT, delimiter })[0]?.map(tidyCell) ?? [];
  } catch {
    return [];
  }
}

async function* fromLine(text: Text, first: number): AsyncGenerator<string> {
  let line = 1;
  for await (const chunk of text.chunks()) {
    let at = 0;
    for (; line < first && chunk.includes('\n', at); line += 1) at = chunk.indexOf('\n', at) + 1;
    if (line === first && at < chunk.length) yield chunk.slice(at);
  }
}

/** A quote that a later row happens to close makes one cell of all the rows between. */
function swallowsRows(cells: string[], delimiter: string): boolean {
  return cells.some((cell) => {
    if (!cell.includes('\n')) return false;
    const breaks = cell.trim().match(/\n+/g)?.length ?? 0;
    return breaks > 0 && cell.split(delimiter).length > breaks * (cells.length - 1);
  });
}

async function* readRows(text: Text, delimiter: string, first: number): AsyncGenerator<Row> {
  const limits = { max_record_size: MAX_ROW_BYTES, skip_records_with_error: true };
  const parser = parse({ ...DIALECT, ...limits, delimiter });
  // An error would drop the rows that were read ahead, and the count of lines with them.
  parser.on('skip', () => parser.push(ENDLESS));
  // A fault in either stream reaches the loop below.
  pipeline(fromLine(text, first), parser, () => {});
  let line = first;
  for await (const record of parser as AsyncIterable<string[] | typeof ENDLESS>) {
    if (record === ENDLESS || swallowsRows(record, delimiter)) {
      const fix = 'a quote (") that opens in it needs closing or removing';
      throw new UnreadableFile(line, `this row runs on into those below: ${fix}`);
    }
    const cells = record.map(tidyCell);
    if (cells.some(Boolean)) yield { line, cells };
    line += record.reduce((sum, cell) => sum + countLineBreaks(cell), 1);
  }
}

/**
 * Finds the header and the separator together: the reading of a line near the top that scores
 * highest, and of equal ones the first. A `score` of 0 says that these cells are no header.
 */
export async function openTable(text: Text, score: (keys: string[]) => number): Promise<Table> {
  const sample = (await startOf(text, SAMPLE.characters)).slice(0, SAMPLE.characters);
  const lines = sample.split('\n', SAMPLE.lines);
  // Excel's own hint.
  const hinted = /^"?sep=(.)/i.exec(lines[0] ?? '')?.[1];
  const delimiters = hinted && hinted !== '"' ? [hinted] : DELIMITERS;
  const top = hinted ? 2 : 1;

  const readings = lines.flatMap((line, index) =>
    delimiters.map((delimiter) => {
      const cells = cellsOf(line, delimiter);
      return { line: index + 1, cells, delimiter, score: score(cells.map(columnKey)) };
    }),
  );
  const [best] = readings
    .filter(({ line }) => line >= top)
    .sort((a, b) => b.score - a.score || (a.score > 0 ? 0 : b.cells.length - a.cells.length));
  const delimiter = best?.delimiter ?? ',';
  if (!best?.score) {
    return { titleLines: [], padded: false, rows: () => readRows(text, delimiter, top) };
  }

  const hasText = (line: string): boolean => /[\p{L}\p{N}]/u.test(line);
  const below = lines.slice(best.line).filter(hasText);
  return {
    header: { line: best.line, cells: best.cells },
    titleLines: lines
      .slice(top - 1, best.line - 1)
      .flatMap((line, index) => (hasText(line) ? [top + index] : [])),
    padded: below.every((line) => cellsOf(line, delimiter).length !== best.cells.length),
    rows: () => readRows(text, delimiter, best.line + 1),
  };
}
