import { markedEncoding, type Source, unmarkedEncoding } from './encoding.js';
import { UnreadableFile } from './unreadable-file.js';

/** A decoded file, whose every line ends with `\n`. It can be read any number of times. */
export interface Text {
  chunks(): AsyncGenerator<string>;
  /** The first letter that rests on taking the file for Windows-1252. */
  guess?: Sighting;
}

interface Sighting {
  line: number;
  letter: string;
}

/** What a decoder puts for bytes that it cannot read, and what no text file holds. */
const UNREADABLE = /[\ufffd\0]/;

/** How other code pages look as Windows-1252: gaps, whole words of accents, signs among letters. */
const OTHER_CODE_PAGE =
  /[\x80-\x9f]|[^\0-\x7f]{4}|\p{L}[‚ƒ„†‡ˆ‰‹›˜¢-©¬¯±-³¶¸¹¼-¾×÷¡¿]\p{L}|[£¥¯³¹]\p{Ll}|\p{Ll}[ŠŒŽŸ]/u;

export function countLineBreaks(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count += 1;
  return count;
}

async function* decode(source: Source, encoding: string): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding);
  let held = '';
  for await (const bytes of source()) {
    // Without `stream`, some versions of Node read Windows-1252 as Latin-1.
    const text = held + decoder.decode(bytes, { stream: true });
    held = text.endsWith('\r') ? '\r' : '';
    yield text.slice(0, text.length - held.length).replace(/\r\n?/g, '\n');
  }
  yield (held && '\n') + decoder.decode();
}

async function firstOf(text: Text, pattern: RegExp): Promise<Sighting | undefined> {
  let line = 1;
  for await (const chunk of text.chunks()) {
    const at = chunk.search(pattern);
    if (at >= 0)
      return { line: line + countLineBreaks(chunk.slice(0, at)), letter: chunk.charAt(at) };
    line += countLineBreaks(chunk);
  }
  return undefined;
}

/** Checks the whole file before any of it is used. A byte-order mark wins over `named`. */
export async function openText(source: Source, named?: string): Promise<Text> {
  const known = (await markedEncoding(source)) ?? named;
  const encoding = known ?? (await unmarkedEncoding(source));
  const text: Text = { chunks: () => decode(source, encoding) };

  const broken = await firstOf(text, UNREADABLE);
  if (broken) {
    throw new UnreadableFile(
      broken.line,
      `the file is ${encoding.toUpperCase()}, but this line has a character that is damaged or ` +
        'in another encoding; type it again, and save the file as UTF-8',
    );
  }
  if (known || encoding === 'utf-8') return text;

  const foreign = await firstOf(text, OTHER_CODE_PAGE);
  if (foreign) {
    throw new UnreadableFile(
      foreign.line,
      'the file is not UTF-8, and this line does not read as Windows-1252; save the file as UTF-8',
    );
  }
  return { ...text, guess: await firstOf(text, /[^\0-\x7f]/) };
}

/** The start of the text: `length` characters or a little more, where it has as many. */
export async function startOf(text: Text, length: number): Promise<string> {
  let start = '';
  for await (const chunk of text.chunks()) {
    start += chunk;
    if (start.length >= length) break;
  }
  return start;
}
