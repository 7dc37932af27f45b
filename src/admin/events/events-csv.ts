import { type CsvFile, csvText } from '../operation/csv.js';
import type { EventView } from './event-view.js';

const COLUMNS = ['at', 'type', 'login', 'accountId', 'actor', 'address', 'userAgent'] as const;

function cellsOf(event: EventView): string[] {
  const cells = COLUMNS.map((column) => event[column] ?? '');
  return [...cells, event.tenants.join(' '), JSON.stringify(event.details)];
}

export function eventsCsv(batches: AsyncIterable<EventView[]>): CsvFile {
  const csv = csvText([...COLUMNS, 'tenants', 'details'], batches, cellsOf);
  return { filename: 'events.csv', csv };
}
