import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect, test } from 'vitest';
import { parse } from 'yaml';
import { serverSchema } from '../../src/server/settings/schema.js';
import { parseSettings } from '../../src/settings/parse.js';
import { endProcesses, newFolder } from '../support/server-process.js';
import { run } from '../support/services.js';

afterAll(endProcesses);

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const read = (path) => readFileSync(join(ROOT, path), 'utf8');

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`),
].filter((path) => path.endsWith('.md') && existsSync(join(ROOT, path)));

const BLOCKS = PAGES.flatMap((page) =>
  [...read(page).matchAll(/^( *)```(\w*).*\n([\s\S]*?)^\1```/gm)].map((match) => ({
    at: `${page}:${match.input.slice(0, match.index).split('\n').length}`,
    language: match[2],
    code: match[3],
  })),
);

const blocksIn = (...languages) => BLOCKS.filter(({ language }) => languages.includes(language));

/** A project that depends on the built package, with each block as a module. Returns tsc's complaints. */
async function typeCheck(blocks, extension, compilerOptions) {
  const outer = newFolder();
  const project = join(outer, 'project');
  mkdirSync(join(project, 'node_modules'), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(outer, 'node_modules'));
  symlinkSync(ROOT, join(project, 'node_modules', 'oidc-provider-passkeys'));
  for (const { at, code } of blocks) {
    writeFileSync(join(project, `${at.replace(/\W/g, '-')}.${extension}`), code);
  }
  writeFileSync(join(project, 'given.d.ts'), read('test/docs/given.d.ts'));
  const config = { extends: join(ROOT, 'tsconfig.json'), compilerOptions, include: ['*'] };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify(config));
  return run(join(ROOT, 'node_modules/.bin/tsc'), [], { cwd: project }).then(
    () => '',
    (error) => error.stdout || error.message,
  );
}

test('TypeScript compiles against the built package', { timeout: 120_000 }, async () => {
  const wrong = { at: 'wrong', code: "await createPasskeys({ issuer, store, secrets: 'one' });" };
  const blocks = blocksIn('ts', 'typescript');
  expect(blocks).not.toEqual([]);
  // The one complaint shows that the package's types were found, and are not `any`.
  const complaints = await typeCheck([...blocks, wrong], 'mts', {});
  expect(complaints.match(/^\S.*/gm)).toEqual([expect.stringMatching(/^wrong\.mts.*TS2322/)]);
});

const scripts = blocksIn('js', 'javascript');

test.runIf(scripts.length > 0)('JavaScript type-checks', { timeout: 120_000 }, async () => {
  expect(await typeCheck(scripts, 'mjs', { checkJs: true, strict: false })).toBe('');
});

/** The files of Compose, Kubernetes and Prometheus are only parsed. */
const OTHER_YAML = /^(services|apiVersion|scrape_configs|groups):/m;

test.each(blocksIn('yaml', 'yml'))('the YAML at $at is valid settings', ({ code }) => {
  const written = parse(code);
  if (OTHER_YAML.test(code)) return;
  const settings = { issuer: 'https://id.example.com', ...written };
  expect(() => parseSettings(serverSchema, settings)).not.toThrow();
});

test.each(blocksIn('json'))('the JSON at $at parses', ({ code }) => {
  expect(() => JSON.parse(code)).not.toThrow();
});

const FOREIGN = { apache: 'apache/httpd.conf', python: 'authlib/app.py', go: 'go/main.go' };
const unindented = (code) => code.replace(/^[ \t]+/gm, '');

test.each(blocksIn(...Object.keys(FOREIGN)).filter(({ at }) => at.startsWith('docs/apps.md')))(
  'the $language at $at is an excerpt of the app that interop runs',
  ({ language, code }) => {
    expect(unindented(read(`test/interop/clients/${FOREIGN[language]}`))).toContain(
      unindented(code),
    );
  },
);

test('every npm script that the docs name exists', () => {
  const named = PAGES.flatMap((page) => read(page).match(/(?<=npm run (-s )?)\w[\w:-]*/g) ?? []);
  const { scripts } = JSON.parse(read('package.json'));
  expect(named).not.toEqual([]);
  expect(named.filter((name) => !(name in scripts))).toEqual([]);
});
