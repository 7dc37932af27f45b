import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, normalize } from 'node:path';

const ENTRIES = readdirSync('src', { recursive: true, withFileTypes: true });
const pathOf = (entry) => join(entry.parentPath, entry.name).slice('src/'.length);

/** Every path here is under `src/`. */
export const FOLDERS = ENTRIES.filter((entry) => entry.isDirectory()).map(pathOf);
export const FILES = ENTRIES.map(pathOf).filter((path) => path.endsWith('.ts'));

export const textOf = (file) => readFileSync(join('src', file), 'utf8');
export const partOf = (file) => file.split(/[/.]/)[0];

/** Static and dynamic imports and re-exports, of values and of types alike. */
export const IMPORTS = FILES.flatMap((file) =>
  [...textOf(file).matchAll(/(?:from |import |import\()'([^']+)'/g)].map(([, name]) => ({
    file,
    name,
    target: name.startsWith('.') ? normalize(join(dirname(file), name)) : undefined,
  })),
);
