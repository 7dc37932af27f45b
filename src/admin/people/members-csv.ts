import { type CsvFile, csvText } from '../operation/csv.js';
import type { MemberView } from './member-view.js';

const COLUMNS = [
  'login',
  'id',
  'name',
  'email',
  'role',
  'groups',
  'methods',
  'weakestLevel',
  'deviceFlow',
  'compliant',
  'managed',
  'suspended',
  'onHold',
  'since',
] as const;

/** Each group has a line of its cell, since a name may hold any other separator. */
function cellsOf(member: MemberView): string[] {
  const row = { ...member, groups: member.groups.join('\n'), methods: member.methods.join(' ') };
  return COLUMNS.map((column) => String(row[column] ?? ''));
}

export function membersCsv(batches: AsyncIterable<MemberView[]>): CsvFile {
  return { filename: 'members.csv', csv: csvText(COLUMNS, batches, cellsOf) };
}
