import type { z } from 'zod';
import type { Outcome } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';

/** It names the first wrong field. */
export function parseInput<Input>(
  schema: z.ZodType<Input>,
  value: unknown,
): Outcome<{ input: Input }, 'invalid'> {
  const parsed = schema.safeParse(value);
  if (parsed.success) return { ok: true, input: parsed.data };
  const { issues } = parsed.error;
  // A misspelt name is the cause of the missing field that it was meant to be.
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  const path = unknown ? [...unknown.path, unknown.keys[0]] : (issues[0]?.path ?? []);
  const problem = unknown ? 'there is no such field' : (issues[0]?.message ?? '');
  return refuse('invalid', { field: path.join('.').slice(0, 100) || 'body', problem });
}
