import type { z } from 'zod';
import { SetupError } from '../outcomes/errors.js';

function describe(issue: z.core.$ZodIssue): string {
  const path = issue.path.map(String);
  if (issue.code === 'unrecognized_keys') {
    const name = [...path, issue.keys[0]].join('.');
    return `${name}: there is no such setting; check its spelling, or remove it`;
  }
  const name = path.join('.') || 'settings';
  if (issue.code === 'invalid_value') return `${name}: use one of ${issue.values.join(', ')}`;
  if (issue.code === 'invalid_type' && issue.input === undefined) {
    return `${name}: this setting is missing; give it a ${issue.expected}`;
  }
  return `${name}: ${issue.message}`;
}

/** Stops at the first wrong setting, with one line that names it and never shows its value. */
export function parseSettings<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
): z.output<Schema> {
  const result = schema.safeParse(input, { reportInput: true });
  if (result.success) return result.data;
  const { issues } = result.error;
  // A misspelt name is the cause of the missing setting that it was meant to be.
  const [first] = [...issues.filter(({ code }) => code === 'unrecognized_keys'), ...issues];
  throw new SetupError(first ? describe(first) : result.error.message);
}
