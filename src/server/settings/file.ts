import { readFile } from 'node:fs/promises';
import { SetupError } from '../../outcomes/errors.js';
import { systemCode } from '../../runtime/system-code.js';

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

async function textOf(path: string): Promise<string> {
  try {
    return await readFile(path, 'utf8');
  } catch (error) {
    const code = systemCode(error);
    const cause = code === 'ENOENT' ? 'does not exist' : `cannot be read (${code})`;
    throw new SetupError(`--config: ${path} ${cause}; give the path of a YAML or JSON file`);
  }
}

/** JSON is YAML too. The parser's own messages are not shown: they quote the file's secrets. */
export async function readSettingsFile(path: string): Promise<Record<string, unknown>> {
  const [text, { parseDocument, visit, LineCounter }] = await Promise.all([
    textOf(path),
    import('yaml'),
  ]);
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, logLevel: 'error', merge: true });
  const faultAt = (offset: number, code: string): SetupError => {
    const { line, col } = lineCounter.linePos(offset);
    const fault = code.toLowerCase().replaceAll('_', ' ');
    return new SetupError(
      `${path}: line ${line}, column ${col} is not valid YAML or JSON (${fault}); ` +
        'check its indentation and quotes',
    );
  };

  const [fault] = [...document.errors, ...document.warnings];
  if (fault) throw faultAt(fault.pos[0], fault.code);
  visit(document, {
    Alias(_key, alias) {
      if (!alias.resolve(document)) throw faultAt(alias.range?.[0] ?? 0, 'BAD_ALIAS');
    },
  });
  const settings: unknown = document.toJS() ?? {};
  if (isMapping(settings)) return settings;
  throw new SetupError(`${path}: write names with values, such as "issuer: http://localhost:3000"`);
}
