import type { Core } from '../../core/core.js';
import { normaliseLogin } from '../../input/names.js';
import type { Entry, Finding, Problem, Reader } from '../entries/entry.js';
import { quoted } from '../reading/quoted.js';
import { columnKey, openTable, type Row, type Table } from '../reading/table.js';
import type { Text } from '../reading/text.js';
import { UnreadableFile } from '../reading/unreadable-file.js';
import { type Columns, readColumns, scoreHeader } from './columns.js';
import { cellsByField, readRow } from './row.js';

/** With a cell too many or too few, any value may stand under the wrong heading. */
function misfit(headings: string[], { padded }: Table, cells: string[]): Problem | undefined {
  const needed = headings.findLastIndex(Boolean) + 1;
  const counts = `this row has ${cells.length} cells and the header has ${needed}`;
  if (cells.length < needed) return { problem: `${counts}; is it cut short?` };
  if (cells.slice(needed).some(Boolean) || (cells.length > headings.length && !padded)) {
    return { problem: `${counts}; put quotes around a value that has a separator, as Argon2 does` };
  }
  return undefined;
}

function* notesOn(table: Table, header: Row, { unread }: Columns): Generator<Finding> {
  for (const line of table.titleLines) {
    yield { type: 'note', line, message: 'this line is above the header, and is not read' };
  }
  const headed = header.cells.slice(0, header.cells.findLastIndex(Boolean) + 1);
  const names = [
    ...unread.map(({ heading }) => quoted(heading)),
    ...headed.flatMap((heading, index) => (heading ? [] : [`number ${index + 1} (no heading)`])),
  ];
  if (names.length === 0) return;
  const message = `these columns are not read: ${names.join(', ')}`;
  yield { type: 'note', line: header.line, message };
}

export async function openCsv(core: Pick<Core, 'keyring' | 'clock'>, text: Text): Promise<Reader> {
  const table = await openTable(text, scoreHeader);
  const { header } = table;
  if (!header) {
    throw new UnreadableFile(
      1,
      'this is no export of Keycloak or of this server, and no line near the top is a header ' +
        'with a column login, username or email',
    );
  }
  const columns = readColumns(header);
  const keys = header.cells.map(columnKey);
  const isHeader = (cells: string[]): boolean =>
    keys.every((key, index) => columnKey(cells[index] ?? '') === key);

  function entryOf({ line, cells }: Row): Entry {
    if (isHeader(cells)) return { type: 'note', line, message: 'this line repeats the header' };
    const cell = cellsByField(columns, cells);
    const wrongShape = misfit(header?.cells ?? [], table, cells);
    const account = wrongShape ?? readRow(core, columns, cells);
    if ('problem' in account) {
      // In a shifted row, the cell under the login's heading may be a secret.
      const known = !wrongShape || columns.at[columns.login] === 0;
      const login = (known && normaliseLogin(cell(columns.login))) || undefined;
      return { type: 'refused', line, login, message: account.problem };
    }
    const written = cells.join('\0');
    return { type: 'account', line, account, idIsNew: !cell('id'), notes: [], written };
  }

  return {
    format: 'csv',
    async *entries() {
      yield* notesOn(table, header, columns);
      for await (const row of table.rows()) yield entryOf(row);
    },
  };
}
