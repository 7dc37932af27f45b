import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { circlesIn } from './circles.js';
import { FILES, FOLDERS, IMPORTS, partOf, textOf } from './source.js';

/** From the top, as the table of `docs/architecture.md` lists them. */
const LAYERS = [
  ...readFileSync('docs/architecture.md', 'utf8').matchAll(/^\| `([a-z-]+\/|index\.ts)` \|/gm),
].map(([, name]) => partOf(name));

const depthOf = (file) => LAYERS.indexOf(partOf(file));

describe('the source', () => {
  it('has a layer for every folder, and a folder for every layer', () => {
    expect([...new Set(FILES.map(partOf))].sort()).toEqual(LAYERS.toSorted());
  });

  it('imports only downwards', () => {
    expect(IMPORTS.filter(({ file, target }) => target && depthOf(target) < depthOf(file))).toEqual(
      [],
    );
  });

  it('has no folder that reaches itself through others, not even by a type', () => {
    expect(circlesIn(IMPORTS)).toEqual([]);
  });

  it.each([
    ['policy/levels.ts', 'policy/more/levels.js', 'policy/more/levels.ts', 'policy/acr.js'],
    ['accounts/sign-in/throttle.ts', 'accounts/recovery/recovery.js'],
    ['store/store.ts', 'store/engine/keys.js'],
    ['runtime/clock.ts', 'web/site.js'],
  ])('would have one if %s imported %s', (file, target, other, back) => {
    const added = [{ file, target }, ...(other ? [{ file: other, target: back }] : [])];
    expect(circlesIn([...IMPORTS, ...added])).not.toEqual([]);
  });

  it('has only its entry point at the top', () => {
    expect(FILES.filter((file) => !file.includes('/'))).toEqual(['index.ts']);
  });

  it('shows at most sixteen entries in a folder', () => {
    expect(FOLDERS.filter((folder) => readdirSync(join('src', folder)).length > 16)).toEqual([]);
  });

  it('keeps the policy free of everything else', () => {
    const fromPolicy = IMPORTS.filter(({ file }) => partOf(file) === 'policy');
    expect(fromPolicy.length).toBeGreaterThan(0);
    expect(fromPolicy.filter(({ target }) => !target?.startsWith('policy/'))).toEqual([]);
  });

  it('knows a database only in the store', () => {
    const drivers = IMPORTS.filter(({ name }) => /^(mongoose|mongodb|libsql|pg)\b/.test(name));
    expect([...new Set(drivers.map(({ file }) => partOf(file)))]).toEqual(['store']);
  });

  it('makes a proof only in a factor', () => {
    const makers = FILES.filter((file) =>
      /import \{[^}]*\bprove\b[^}]*\} from '[^']*proof\.js'|as Proof\b/.test(textOf(file)),
    );
    expect([...new Set(makers.map(partOf))]).toEqual(['factors']);
  });
});
