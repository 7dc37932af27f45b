declare const escaped: unique symbol;

/**
 * Text that both databases store unchanged and compare alike. Nothing else reaches a query, so
 * neither does an object that MongoDB would read as an operator.
 */
export type Key = string & { readonly [escaped]: true };

/** Far above any real ID, and low enough that a batch of keys always fits in one command. */
const MAX_LENGTH = 4096;

/** Escaping leaves these two unused, and they sort before and after everything else. */
export const LOWEST = '\u0001' as Key;
export const HIGHEST = '\u{10ffff}' as Key;

// SQLite's driver cuts text at a NUL, and UTF-8 has no place for a lone surrogate.
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is being escaped
const UNSAFE = /[\u0000-\u0002\u{d7ff}-\u{dfff}\u{10fffe}\u{10ffff}]/gu;
// biome-ignore lint/suspicious/noControlCharactersInRegex: it marks an escape
const ESCAPE = /[\u0002\u{d7ff}\u{10fffe}]([0-9a-f]{6})/gu;

/** The mark is a neighbour of the character it stands for, which keeps the order of code points. */
function escapeCharacter(character: string): string {
  const point = character.codePointAt(0) ?? 0;
  const mark = point <= 2 ? '\u0002' : point <= 0xdfff ? '\ud7ff' : '\u{10fffe}';
  return mark + point.toString(16).padStart(6, '0');
}

/** A key to look for. Text too long to have been stored finds nothing. */
export function soughtKey(text: string): Key {
  if (typeof text !== 'string') throw new TypeError(`store: a key is text, not ${typeof text}`);
  return text.slice(0, MAX_LENGTH + 1).replace(UNSAFE, escapeCharacter) as Key;
}

export function storedKey(text: string): Key {
  const key = soughtKey(text);
  if (text.length > MAX_LENGTH) {
    throw new RangeError(`store: a key has at most ${MAX_LENGTH} characters`);
  }
  return key;
}

export function textOf(key: Key): string {
  return key.replace(ESCAPE, (_, point: string) =>
    String.fromCodePoint(Number.parseInt(point, 16)),
  );
}

/** One key for two, which sorts by the first and then by the second. */
export function pair(first: Key, second: Key): Key {
  return (first + LOWEST + second) as Key;
}

export function secondOf(paired: Key): Key {
  return paired.slice(paired.indexOf(LOWEST) + 1) as Key;
}

/** A bound above every key that starts with `prefix`, and below the keys that follow them. */
export function pastPrefix(prefix: Key): Key {
  return (prefix + HIGHEST) as Key;
}

/** The first key after `key`. */
export function successor(key: Key): Key {
  return (key + LOWEST) as Key;
}

/** Compares as the databases do. JavaScript's own `<` puts emoji before U+E000. */
export function precedes(first: Key, second: Key): boolean {
  return Buffer.compare(Buffer.from(first), Buffer.from(second)) < 0;
}
