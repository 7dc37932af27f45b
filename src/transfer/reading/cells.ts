import type { Role } from '../../policy/tenant-policy.js';
import { columnKey } from './table.js';

/** With the words that spreadsheets in other languages save for TRUE and FALSE. */
const YES =
  /^(true|t|yes|y|on|x|1([.,]0+)?|wahr|vrai|verdadero|verdadeiro|vero|waar|ja|oui|s[ií])$/i;
const NO = /^(false|f|no|n|off|0([.,]0+)?|falsch|faux|falso|onwaar|nein|non|nee|)$/i;

export function readBoolean(cell: string): boolean | undefined {
  if (YES.test(cell)) return true;
  return NO.test(cell) ? false : undefined;
}

const ROLES = new Map<string, Role>([
  ['member', 'member'],
  ['user', 'member'],
  ['admin', 'admin'],
  ['administrator', 'admin'],
]);

export function readRole(cell: string): Role | undefined {
  return cell === '' ? 'member' : ROLES.get(columnKey(cell));
}

/** What databases and data tools write for a missing value. */
export function isNull(cell: string): boolean {
  return /^(NULL|null|\\N|NaN|None|N\/A|n\/a|-)$/.test(cell);
}

const MANGLED: [RegExp, string][] = [
  [/^\d([.,]\d+)?E\+\d+$/i, 'a rounded number'],
  [/^\d+[.,]0+$|^\d{1,3}(,\d{3})+$/, 'a formatted number'],
  [/^#(#+|[A-Z/0]+[!?]|N\/A)$/, 'an error'],
  [/^\d\d?-[A-Z][a-z]{2}(-\d+)?$|^\d\d?\/\d\d?\/\d{2,4}$/, 'a date'],
  [/^'[=+\-@\d]/, 'escaped text'],
];

/** What a spreadsheet seems to have made of an identifier. The original cannot be worked out. */
export function mangledInto(cell: string): string | undefined {
  return MANGLED.find(([pattern]) => pattern.test(cell))?.[1];
}

/** UTF-8 that was opened as Windows-1252 and saved again: `Ã©` for `é`. */
export function isGarbled(cell: string): boolean {
  return /[ÂÃ][\u0080-\u00bf€‚ƒ„†‡ˆ‰Š‹ŒŽ˜™š›œžŸ]|â€/.test(cell);
}
