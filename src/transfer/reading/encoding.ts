import { isAscii, isUtf8 } from 'node:buffer';
import { UnreadableFile } from './unreadable-file.js';

/** A file's bytes, from the start at each call. */
export type Source = () => AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

const HEAD_BYTES = 512;

/** By their first bytes, in hex. */
const NOT_TEXT: [start: string, advice: string][] = [
  ['504b0304', 'this is a workbook or a ZIP archive; save the sheet as "CSV UTF-8"'],
  ['d0cf11e0', 'this is an Excel workbook; save the sheet as "CSV UTF-8"'],
  ['1f8b', 'this file is compressed; unpack it first'],
  ['53514c69746520666f726d6174', 'this is a SQLite database; export from it first'],
  ['fffe0000', 'this is UTF-32; save it as UTF-8'],
  ['0000feff', 'this is UTF-32; save it as UTF-8'],
];

const BYTE_ORDER_MARKS = { efbbbf: 'utf-8', fffe: 'utf-16le', feff: 'utf-16be' };

/** A character beyond ASCII in UTF-8, when each byte is read as one character. */
const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/;

async function headOf(source: Source): Promise<Buffer> {
  let head = Buffer.alloc(0);
  for await (const chunk of source()) {
    head = Buffer.concat([head, chunk.subarray(0, HEAD_BYTES - head.length)]);
    if (head.length === HEAD_BYTES) break;
  }
  return head;
}

/** The encoding that the first bytes give away. In UTF-16, every other byte of ASCII is zero. */
export async function markedEncoding(source: Source): Promise<string | undefined> {
  const head = await headOf(source);
  const hex = head.toString('hex');
  const [, advice] = NOT_TEXT.find(([start]) => hex.startsWith(start)) ?? [];
  if (advice) throw new UnreadableFile(1, advice);
  const [, marked] = Object.entries(BYTE_ORDER_MARKS).find(([bom]) => hex.startsWith(bom)) ?? [];
  if (marked) return marked;
  const zeros = (parity: number): number =>
    head.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  if (zeros(0) + zeros(1) <= head.length / 8) return undefined;
  return zeros(1) > zeros(0) ? 'utf-16le' : 'utf-16be';
}

/** Chunks that end with an ASCII byte, so that no character is split between two of them. */
async function* wholeCharacters(source: Source): AsyncGenerator<Buffer> {
  let rest: Uint8Array = Buffer.alloc(0);
  for await (const chunk of source()) {
    const bytes = Buffer.concat([rest, chunk]);
    const end = bytes.findLastIndex((byte) => byte < 0x80) + 1 || bytes.length;
    yield bytes.subarray(0, end);
    rest = bytes.subarray(end);
  }
  yield Buffer.from(rest);
}

/**
 * Looks at the whole file, since its first accent may be far in. A file with any UTF-8 is UTF-8,
 * and its stray bytes are faults: read as Windows-1252, all its other accents would be garbled.
 */
export async function unmarkedEncoding(source: Source): Promise<'utf-8' | 'windows-1252'> {
  let stray = false;
  for await (const bytes of wholeCharacters(source)) {
    if (isAscii(bytes)) continue;
    if (isUtf8(bytes) || UTF8_SEQUENCE.test(bytes.toString('latin1'))) return 'utf-8';
    stray = true;
  }
  return stray ? 'windows-1252' : 'utf-8';
}
