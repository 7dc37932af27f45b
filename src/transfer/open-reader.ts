import type { Core } from '../core/core.js';
import { openBackup, startsBackup } from './backup/reader.js';
import { openCsv } from './csv/reader.js';
import type { Reader } from './entries/entry.js';
import { type KeycloakOptions, openKeycloak } from './keycloak/reader.js';
import type { Source } from './reading/encoding.js';
import { openText, startOf, type Text } from './reading/text.js';

export interface ReadOptions extends KeycloakOptions {
  /** A WHATWG label such as `windows-1250`, for a file that is neither Unicode nor Windows-1252. */
  encoding?: string;
}

async function byContent(core: Core, text: Text, options: ReadOptions): Promise<Reader> {
  const start = (await startOf(text, 1024)).trimStart();
  if (startsBackup(start)) return openBackup(core, text);
  if (/^(\{|\[\s*[{\]])/.test(start)) return openKeycloak(core, text, options);
  return openCsv(core, text);
}

export async function openReader(
  core: Core,
  source: Source,
  options: ReadOptions,
): Promise<Reader> {
  const text = await openText(source, options.encoding);
  const reader = await byContent(core, text, options);
  const { guess } = text;
  if (!guess) return reader;
  return {
    ...reader,
    async *entries() {
      const message = `read as Windows-1252, which gives ${guess.letter} here; if that is wrong, give --encoding`;
      yield { type: 'note', line: guess.line, message };
      yield* reader.entries();
    },
  };
}
