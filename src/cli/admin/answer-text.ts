import type { Operation } from '../../admin/operation/operation.js';
import type { Listed } from '../../admin/operation/paging.js';

function cellOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(cellOf).join(', ');
  const text = typeof value === 'object' ? JSON.stringify(value) : String(value ?? '');
  // Imported and self-registered text must not be able to steer the terminal.
  return text.replace(/\p{Cc}/gu, '\ufffd');
}

function columns(rows: unknown[][]): string {
  const cells = rows.map((row) => row.map(cellOf));
  const width = (index: number): number => Math.max(...cells.map((row) => row[index]?.length ?? 0));
  const widths = cells[0]?.map((_, index) => width(index)) ?? [];
  const line = (row: string[]): string =>
    row.map((cell, index) => cell.padEnd(widths[index] ?? 0)).join('  ');
  return cells.map((row) => line(row).trimEnd()).join('\n');
}

function fields(value: object): string {
  return columns(Object.entries(value).filter(([name, v]) => name !== 'ok' && v !== undefined));
}

function table({ items, next }: Listed<object>, names: readonly string[]): string {
  if (items.length === 0) return 'None.';
  const rows = columns([
    [...names],
    ...items.map((item) => names.map((name) => Reflect.get(item, name))),
  ]);
  return next === null ? rows : `${rows}\n\nThere are more: add --cursor=${next}`;
}

const isListed = (answer: object): answer is Listed<object> => 'items' in answer;

/** An answer as a person reads it. */
export function answerText({ command }: Operation, answer: object, input: unknown): string {
  const rows = command.columns && isListed(answer) ? table(answer, command.columns) : undefined;
  const said = command.says?.(answer, input) ?? (rows ? undefined : answer);
  return [rows, typeof said === 'object' ? fields(said) : said].filter(Boolean).join('\n\n');
}
