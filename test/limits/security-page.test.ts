import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { LIMITS, NIST } from './security-claims.js';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');

/** The lines of a page under each heading that starts with `heading`. */
const linesUnder = (page, heading) =>
  read(page)
    .split(/^## /m)
    .filter((section) => section.startsWith(heading))
    .flatMap((section) => section.split('\n'));

const testsOf = (files) =>
  Object.entries(files).flatMap(([file, titles]) => titles.map((title) => ({ file, title })));

it('each security claim names tests, and only tests that exist', () => {
  const claims = Object.entries({ ...LIMITS, ...NIST });
  const missing = claims
    .flatMap(([, files]) => testsOf(files))
    .filter(({ file, title }) => {
      const source = read(`test/${file}`);
      return !source.includes(`'${title}',`) && !source.includes(`"${title}",`);
    });
  expect(missing).toEqual([]);
  expect(claims.filter(([, files]) => testsOf(files).length === 0)).toEqual([]);
});

it('each limit on the security page has an entry, and each entry a limit', () => {
  const [_header, ...limits] = linesUnder('docs/security.md', 'Limits')
    .filter((line) => line.startsWith('| '))
    .map((row) => row.split('|')[1].trim());
  expect(limits.length).toBeGreaterThan(0);
  expect(limits.sort()).toEqual(Object.keys(LIMITS).sort());
});

it('each requirement that the NIST page calls met has an entry, and each entry a requirement', () => {
  const entries = Object.keys(NIST);
  const met = linesUnder('docs/nist.md', 'Met')
    .filter((line) => line.startsWith('- '))
    .map((line) => line.slice(2).replaceAll('**', ''))
    .map((claim) => entries.find((entry) => claim.startsWith(entry)) ?? claim);
  expect(met.length).toBeGreaterThan(0);
  expect(met.sort()).toEqual(entries.sort());
});
