/** The part of pino's interface that is used. No secret, code or token is ever passed to it. */
export interface Logger {
  info(fields: object, message: string): void;
  warn(fields: object, message: string): void;
  error(fields: object, message: string): void;
}

export const consoleLogger: Logger = {
  info: () => {},
  warn: (fields, message) => console.warn(`oidc-provider-passkeys: ${message}`, fields),
  error: (fields, message) => console.error(`oidc-provider-passkeys: ${message}`, fields),
};

/** An error without its other properties, where libraries put requests, queries and mail. */
export function loggable(error: unknown): { error: string } {
  return { error: error instanceof Error ? (error.stack ?? error.message) : String(error) };
}
