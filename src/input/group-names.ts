import { passesForAnother } from '../policy/groups.js';
import { hasHiddenCharacters } from './names.js';

export const MAX_GROUP_NAME_LENGTH = 100;

const INVISIBLE = /\p{Default_Ignorable_Code_Point}/gu;

/** The invisible marks that scripts and emoji are spelt with: joiners, variants and flags' tags. */
const SPELLING = /\p{Join_Control}|\p{Variation_Selector}|(?<=\u{1f3f4})[\u{e0020}-\u{e007f}]+/gu;

export function normaliseGroupName(typed: string): string {
  return typed.trim().normalize('NFC');
}

/** Names that differ only in case, or by invisible marks, have one key. */
export function groupKey(name: string): string {
  const visible = normaliseGroupName(name.replace(INVISIBLE, ''));
  return visible.toLowerCase().toUpperCase().toLowerCase().normalize('NFC');
}

export type GroupNameProblem =
  | 'group-name-missing'
  | 'group-name-too-long'
  | 'group-name-hidden-characters'
  | 'group-name-dots'
  | 'group-name-misleading';

export function groupNameProblem(name: string): GroupNameProblem | undefined {
  if (hasHiddenCharacters(name) || name.replace(SPELLING, '').search(INVISIBLE) >= 0) {
    return 'group-name-hidden-characters';
  }
  if (groupKey(name) === '') return 'group-name-missing';
  if ([...name].length > MAX_GROUP_NAME_LENGTH) return 'group-name-too-long';
  // No encoding gets these two through a URL's path.
  if (name === '.' || name === '..') return 'group-name-dots';
  return passesForAnother(name) ? 'group-name-misleading' : undefined;
}
