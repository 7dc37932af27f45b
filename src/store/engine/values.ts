/** Even at three bytes a character this fits in a MongoDB document, so it cannot fail a batch. */
const MAX_JSON_LENGTH = 4_000_000;

/** The last moment that a `Date` can hold. */
const END_OF_TIME = 8.64e15;

/**
 * Values are stored as JSON text in both databases. So their keys may hold dots and `$`,
 * `undefined` members are dropped, and each reader parses a copy of its own.
 */
export function toJson(value: unknown): string {
  const json: string | undefined = JSON.stringify(value);
  if (json === undefined) throw new TypeError(`store: ${typeof value} is not a JSON value`);
  if (json.length > MAX_JSON_LENGTH) {
    throw new RangeError(`store: a value has at most ${MAX_JSON_LENGTH} characters of JSON`);
  }
  return json;
}

export function toTime(time: number): number {
  if (typeof time !== 'number' || Number.isNaN(time)) {
    throw new TypeError('store: a time is a number of milliseconds');
  }
  return Math.min(Math.max(Math.ceil(time), 0), END_OF_TIME);
}

export function toVersion(version: number): number {
  if (!Number.isSafeInteger(version) || version < 0) {
    throw new TypeError('store: a version is a whole number');
  }
  return version;
}

export function ifGiven<T, R>(value: T | undefined, convert: (value: T) => R): R | undefined {
  return value === undefined ? undefined : convert(value);
}
