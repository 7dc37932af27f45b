import type { z } from 'zod';

/** The first field that is wrong, by name and never by value. */
export function shapeProblem({ issues: [first] }: z.ZodError): string {
  return `${first?.path.join('.') || 'the record'} is not as expected (${first?.message})`;
}

export function parseJson(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}
