/** `ENOENT`, `EADDRINUSE` and the like. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}
